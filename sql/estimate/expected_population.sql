-- Survivors expected at the second census had nobody moved.
-- Grain: area, sex, subgroup, cohort.
select
    cell_id,
    expected_population
from estimated_cells
