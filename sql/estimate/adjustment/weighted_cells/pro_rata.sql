-- Every estimate is multiplied by the same number.
-- Formula: weight = M.
-- Source: Census Bureau (1965).
-- Reads: controlled_cells.
-- Grain: area, sex, subgroup, cohort.
select
    *,
    preliminary_net_migration as weight
from controlled_cells
