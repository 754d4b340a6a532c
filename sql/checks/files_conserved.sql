-- Censuses whose population on the common areas differs from the population in their files, less
-- that of the territory that left the study.
with departed as (
    select coalesce(sum(facts.value * plan_departures.share), 0) as people
    from facts_of('population_start') as facts
    inner join plan_departures on facts.area = plan_departures.member
    where plan_departures.role = 'population_start'
),

sums as (
    select
        'start' as census,
        (select sum(facts.value) from facts_of('population_start') as facts)
        - (select departed.people from departed) as people_in_files,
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
