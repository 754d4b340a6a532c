-- Without adjustment, the preliminary estimate is the final one.
-- Reads: preliminary_migration.
-- Grain: area, sex, subgroup, cohort.
select
    cell_id,
    null as adjustment_weight,
    preliminary_net_migration as adjusted_net_migration
from preliminary_migration
