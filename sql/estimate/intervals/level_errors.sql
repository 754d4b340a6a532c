-- Where a life table stands for the nation's deaths, an error in its level passes for a change in
-- coverage, which each cell is then cleared of in proportion to its count.
-- Formula: error = P1 x the standard deviation of the coverage rate.
-- Source: netmig's own rule.
-- Reads: cohorts, coverage_changes.
-- Grain: area, sex, subgroup, cohort.
-- Explained: its error is an operand in cell_margins.
select
    cohorts.cell_id,
    cohorts.enumerated_population * coverage.level_error as level_error
from cohorts
inner join coverage_changes as coverage
    on
        cohorts.sex = coverage.sex
        and label_or_all(cohorts.subgroup, 'coverage_by_subgroup') = coverage.subgroup
        and cohorts.age_start = coverage.age_start
where coverage.level_error > 0
