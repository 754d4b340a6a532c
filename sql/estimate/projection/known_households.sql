-- Households in the years that others are interpolated from: the second census, the latest
-- estimate, and the steps. An area that the estimate lacks has its projection for that year.
-- Reads: carried_population, household_cohorts, latest_population.
-- Grain: year, area, sex, subgroup, age group.
-- Explained: it has no arithmetic.
with years as (
    select
        *,
        getvariable('projection_from') as year,
        own_population as household_population
    from household_cohorts
    union all by name
    select
        *,
        getvariable('latest_year') as year
    from latest_population
    union all by name
    select * from carried_population
    where year > getvariable('latest_year')
)

select
    year,
    area,
    sex,
    subgroup,
    age_start,
    source_population,
    steady_population,
    control_factor,
    household_population
from years
