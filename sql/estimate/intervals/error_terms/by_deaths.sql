-- What can put a cell wrong when its deaths are a share of registered figures.
-- Formula: from total deaths, chance variance = max(D, 0.5) x s, and the error of mortality =
--   0.1 x D x s. From deaths by age, the variance of the cell's shares stands for D x s.
-- Source: netmig's own rule. The 0.1 was fitted on Denmark, 2010 to 2020.
-- Reads: cohort_deaths, expected_deaths.
-- Grain: area, sex, subgroup, cohort.
-- Explained: its terms are operands in cell_margins.
select
    cells.area,
    cells.cell_id,
    cells.enumerated_population,
    cells.base_population * cells.survival_rate as survivors,
    coalesce(dead.unplaced_deaths, greatest(dead.deaths, 0.5) * cells.survival_rate)
        as chance_variance,
    0.1 * coalesce(dead.unplaced_deaths, dead.deaths * cells.survival_rate) as mortality_error
from expected_deaths as cells
inner join cohort_deaths as dead using (cell_id)
where cell_id > 0
