-- Every year's people, known or interpolated, in households and in all. The unadjusted households
-- are those that the latest estimate or a control replaced, and is_given is that estimate's.
-- Reads: group_quarters, interpolated_population, known_households, latest_population.
-- Grain: year, area, sex, subgroup, age group.
-- Explained: by projected_population.
with households as (
    select * from known_households
    union all by name
    select * from interpolated_population
)

select
    households.year,
    households.area,
    households.sex,
    households.subgroup,
    households.age_start,
    households.source_population,
    households.steady_population,
    households.household_population,
    latest.is_given,
    households.year = getvariable('latest_year') and latest.area is not null as is_latest,
    if(
        is_latest,
        latest.projected_population,
        households.household_population / nullif(households.control_factor, 0)
    ) as unadjusted_households,
    if(
        is_latest,
        latest.population,
        households.household_population + coalesce(quarters.group_quarters, 0)
    ) as people
from households
left join group_quarters as quarters using (area, sex, subgroup, age_start)
left join latest_population as latest using (area, sex, subgroup, age_start)
