-- Cells with more out-migrants than people.
select
    cohorts.area,
    cohorts.sex,
    cohorts.subgroup,
    cohorts.age_start
from migration_rates as rates
inner join cohorts using (cell_id)
where contains(rates.flags, 'outflow_exceeds_base')
