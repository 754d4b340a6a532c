-- The survival that deaths are expected by: the nation's rate, capped at 1. A cohort that the
-- nation did not have expects no deaths.
-- Reads: rated_cells.
-- Grain: area, sex, subgroup, cohort.
select
    area,
    sex,
    subgroup,
    age_start,
    cell_id,
    base_population,
    enumerated_population,
    least(coalesce(survival_rate, 1), 1) as survival_rate
from rated_cells
