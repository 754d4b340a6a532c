-- Net migration by each cohort's registered deaths.
-- Reads: balanced_cells, child_woman_migration.
-- Grain: area, sex, subgroup, cohort.
-- Explained: by balanced_cells.
select
    cell_id,
    net_migration as preliminary_net_migration
from balanced_cells
union all
select
    cell_id,
    round_people(in_direction(forward_net_migration, reverse_net_migration))
        as preliminary_net_migration
from child_woman_migration
