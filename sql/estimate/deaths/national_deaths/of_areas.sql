-- The nation's cohorts and their registered deaths, as the sum of the areas'.
-- Reads: cohort_deaths, cohorts.
-- Grain: sex, subgroup, cohort.
-- Explained: its sums are operands in coverage_changes.
select
    cohorts.sex,
    cohorts.subgroup,
    cohorts.age_start,
    sum(cohorts.base_population) as base_population,
    sum(cohorts.enumerated_population) as enumerated_population,
    sum(cohort_deaths.deaths) as deaths,
    0 as deaths_error
from cohorts
inner join cohort_deaths using (cell_id)
group by all
