-- Women's net migration by their registered deaths, which has no direction.
-- Reads: balanced_cells.
-- Grain: area, subgroup, cohort.
-- Explained: by child_woman_migration.
select
    cell_id,
    net_migration as forward_net_migration,
    net_migration as reverse_net_migration
from balanced_cells
where sex = 'female'
