-- What can put a cell wrong when its deaths are not registered but follow from a rate. Children who
-- are estimated from women have no base, and their expected population stands for it.
-- Formula: with s at most 1 and D = B x (1 - s), chance variance = max(D, 0.5) x s, and the error
--   of mortality = 0.1 x D x s.
-- Source: netmig's own rule. The 0.1 was fitted on Denmark, 2010 to 2020.
-- Reads: cohorts, expected_population.
-- Grain: area, sex, subgroup, cohort.
-- Explained: its terms are operands in cell_margins.
with cells as (
    select
        cohorts.area,
        cohorts.cell_id,
        cohorts.enumerated_population,
        greatest(least(expected.expected_population, cohorts.base_population), 0) as survivors,
        coalesce(cohorts.base_population - survivors, 0) as deaths,
        coalesce(survivors / nullif(cohorts.base_population, 0), 1) as survival
    from cohorts
    inner join expected_population as expected using (cell_id)
)

select
    area,
    cell_id,
    enumerated_population,
    survivors,
    greatest(deaths, 0.5) * survival as chance_variance,
    0.1 * deaths * survival as mortality_error
from cells
