-- How each source of error reaches P1 - B + D when deaths are registered by age. D then hardly
-- depends on the counts, and only its placing among the cells is in doubt.
-- Formula: an error in B or in P1 counts once. The chance variance is that of the cell's shares.
-- Source: netmig's own rule.
-- Reads: cohort_deaths, cohorts, level_errors, preliminary_migration.
-- Grain: area, sex, subgroup, cohort.
-- Explained: its terms are operands in cell_margins.
select
    cohorts.area,
    cohorts.cell_id,
    cohorts.base_population as start_effect,
    cohorts.enumerated_population as end_effect,
    dead.unplaced_deaths as chance_variance,
    mortality_error(dead.unplaced_deaths) as model_error,
    coalesce(level_errors.level_error, 0) as level_error,
    preliminary.preliminary_net_migration as unbiased_net_migration
from cohorts
inner join cohort_deaths as dead using (cell_id)
inner join preliminary_migration as preliminary using (cell_id)
left join level_errors using (cell_id)
where cohorts.base_population is not null
