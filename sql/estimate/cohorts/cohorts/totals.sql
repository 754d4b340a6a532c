-- Without ages, each control total is one cell.
-- Reads: control_totals.
-- Grain: area, sex, subgroup.
-- Explained: by control_totals.
select
    area,
    sex,
    subgroup,
    0 as age_start,
    row_number() over (order by area, sex, subgroup) as cell_id,
    births,
    population_start as base_population,
    population_end as enumerated_population,
    null::varchar as flags
from control_totals
