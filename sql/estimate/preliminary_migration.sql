-- Net migration by survival: forward, reverse or their mean.
-- Grain: area, sex, subgroup, cohort.
select
    cell_id,
    whole(directed(forward_net_migration, reverse_net_migration)) as preliminary_net_migration
from estimated_cells
