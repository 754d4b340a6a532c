-- The final estimate, in fractions of people.
-- Reads: shared_cells.
-- Grain: area, sex, subgroup, cohort.
-- Explained: by shared_cells.
select
    cell_id,
    adjustment_weight,
    adjusted_net_migration
from shared_cells
