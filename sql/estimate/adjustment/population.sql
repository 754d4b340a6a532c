-- The gap is shared by population, at the second census or at the start.
-- Grain: area, sex, subgroup, cohort.
select
    *,
    if(getvariable('population_weight') = 'end', enumerated_population, base_population) as weight
from controlled_cells
