-- Every estimate is multiplied by the same number.
-- Formula: weight = M.
-- Source: Census Bureau (1965).
-- Reads: controlled_cells.
-- Grain: area, sex, subgroup, cohort.
-- Explained: its weight is an operand in shared_cells.
select
    *,
    preliminary_net_migration as weight
from controlled_cells
