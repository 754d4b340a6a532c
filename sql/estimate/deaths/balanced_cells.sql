-- Each cohort's change that its deaths do not explain, less its share of the change in coverage. It
-- counts movers who died, so it has no direction.
-- Formula: M = P1 - B + D - P1 x coverage rate.
-- Source: the vital-statistics method of Young (1978), taken down to cohorts.
-- Reads: cohort_deaths, cohorts, coverage_changes.
-- Grain: area, sex, subgroup, cohort.
select
    cohorts.cell_id,
    cohorts.sex,
    cohorts.enumerated_population,
    cohorts.enumerated_population - round_people(
        cohorts.base_population - cohort_deaths.deaths
        + cohorts.enumerated_population * coalesce(coverage.coverage_rate, 0)
    ) as net_migration
from cohorts
inner join cohort_deaths on cohorts.cell_id = cohort_deaths.cell_id
left join coverage_changes as coverage
    on
        cohorts.sex = coverage.sex
        and label_or_all(cohorts.subgroup, 'coverage_by_subgroup') = coverage.subgroup
        and cohorts.age_start = coverage.age_start
where cohorts.base_population is not null
