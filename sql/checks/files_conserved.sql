-- Censuses whose people on the common areas are not the people in their files.
with terms as (
    select 'start' as census, sum(value) as in_files, 0 as in_areas from facts_of('population_start')
    union all
    select 'end', sum(value), 0 from facts_of('population_end')
    union all
    select 'start', 0, sum(population_start) from control_totals
    union all
    select 'end', 0, sum(population_end) from control_totals
)

select census, sum(in_files) as people_in_files, sum(in_areas) as people_in_areas
from terms
group by census
having abs(people_in_files - people_in_areas) > 1e-6 + 1e-10 * people_in_files
