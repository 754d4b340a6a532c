-- The survival that deaths are expected by: that of the cell's life table.
-- Reads: cell_life_table_rates.
-- Grain: area, sex, subgroup, cohort.
select
    area,
    sex,
    subgroup,
    age_start,
    cell_id,
    base_population,
    enumerated_population,
    if(life_table_rate > 1, 1, life_table_rate) as survival_rate
from cell_life_table_rates
where base_population is not null
