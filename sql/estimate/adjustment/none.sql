-- Without adjustment, the preliminary estimate is the final one.
-- Grain: area, sex, subgroup, cohort.
select
    cell_id,
    preliminary_net_migration as adjusted_net_migration
from preliminary_migration
