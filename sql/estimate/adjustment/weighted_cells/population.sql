-- The gap is shared by population, at the second census or at the start.
-- Formula: weight = P1, or B.
-- Source: Census Bureau (1965).
-- Reads: controlled_cells.
-- Grain: area, sex, subgroup, cohort.
-- Explained: its weight is an operand in shared_cells.
select
    *,
    if(getvariable('population_weight') = 'end', enumerated_population, base_population) as weight
from controlled_cells
