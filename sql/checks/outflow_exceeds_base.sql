-- Cells whose net out-migration exceeds their base population.
-- Warning: {cell has|cells have} net out-migration that exceeds {its|their} base population.
select
    cohorts.area,
    cohorts.sex,
    cohorts.subgroup,
    cohorts.age_start
from migration_rates as rates
inner join cohorts using (cell_id)
where contains(rates.flags, 'outflow_exceeds_base')
