-- Cells with more out-migrants than people.
select
    area,
    sex,
    subgroup,
    age_start
from migration_rates
where contains(flags, 'outflow_exceeds_base')
