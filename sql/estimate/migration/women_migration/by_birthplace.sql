-- Women's net migration, of all birthplaces together.
-- Reads: birthplace_balances.
-- Grain: area, subgroup, cohort.
-- Explained: by child_woman_migration.
select
    cell_id,
    forward_net_migration,
    reverse_net_migration
from birthplace_balances
where sex = 'female'
