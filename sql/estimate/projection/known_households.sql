-- Households in the years that others are interpolated from: the second census, the latest
-- estimate, and the steps. An area that the estimate lacks has its projection for that year.
-- Reads: carried_population, household_cohorts, latest_population.
-- Grain: year, area, sex, subgroup, age group.
-- Explained: it has no arithmetic.
select
    getvariable('projection_from') as year,
    area,
    sex,
    subgroup,
    age_start,
    own_population as household_population
from household_cohorts
union all
select
    getvariable('latest_year') as year,
    area,
    sex,
    subgroup,
    age_start,
    household_population
from latest_population
union all
select
    year,
    area,
    sex,
    subgroup,
    age_start,
    household_population
from carried_population
where year > getvariable('latest_year')
