-- The national census rate times the area's life-table rate over the nation's.
-- Formula: r = national r x the area's s / the nation's s.
-- Source: McInnis (1974).
-- Reads: cell_life_table_rates, national_survival_rates.
-- Grain: area, sex, subgroup, cohort.
select
    cells.area,
    cells.sex,
    cells.subgroup,
    cells.age_start,
    cells.cell_id,
    cells.life_table_rate,
    cells.national_life_table_rate,
    rates.survival_rate
    * cells.life_table_rate
    / nullif(cells.national_life_table_rate, 0) as survival_rate
from cell_life_table_rates as cells
inner join national_survival_rates as rates using (sex, subgroup, age_start)
