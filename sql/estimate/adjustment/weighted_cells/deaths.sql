-- The gap is shared by the deaths that the life table expects, as much of it is local mortality.
-- Children estimated from women have no base, and take none of it.
-- Formula: weight = B x (1 - s).
-- Source: netmig's own rule.
-- Reads: cell_life_table_rates, controlled_cells.
-- Grain: area, sex, subgroup, cohort.
select
    cells.*,
    if(cells.base_population = 0, 0, cells.base_population * (1 - rates.life_table_rate)) as weight
from controlled_cells as cells
inner join cell_life_table_rates as rates using (cell_id)
