-- Gains and losses both move towards the total, each by the same share of its size.
-- Formula: weight = abs(M).
-- Source: Census Bureau (1965), appendix.
-- Reads: controlled_cells.
-- Grain: area, sex, subgroup, cohort.
-- Explained: its weight is an operand in shared_cells.
select
    *,
    abs(preliminary_net_migration) as weight
from controlled_cells
