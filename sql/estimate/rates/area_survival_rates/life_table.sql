-- Each area survives by its own life table.
-- Formula: r = the area's s.
-- Source: McInnis (1974).
-- Reads: cell_life_table_rates.
-- Grain: area, sex, subgroup, cohort.
select
    area,
    sex,
    subgroup,
    age_start,
    cell_id,
    life_table_rate,
    national_life_table_rate,
    life_table_rate as survival_rate
from cell_life_table_rates
