-- Censuses whose population on the common areas differs from the population in their files.
with sums as (
    select
        'start' as census,
        (select sum(facts.value) from facts_of('population_start') as facts) as people_in_files,
        sum(totals.population_start) as people_in_areas
    from control_totals as totals
    union all
    select
        'end' as census,
        (select sum(facts.value) from facts_of('population_end') as facts) as people_in_files,
        sum(totals.population_end) as people_in_areas
    from control_totals as totals
)

select
    census,
    people_in_files,
    people_in_areas
from sums
where not coalesce(abs(people_in_files - people_in_areas) <= 1e-6 + 1e-10 * people_in_files, false)
