-- Survivors expected at the second census had nobody moved.
-- Grain: area, sex, subgroup, cohort.
select
    area,
    sex,
    subgroup,
    age_start,
    cell_id,
    expected_population
from estimated_cells
