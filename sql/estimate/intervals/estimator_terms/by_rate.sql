-- How each source of error reaches an estimate by survival. An effect is the count times the
-- derivative of M by it. Movers who die bias both directions, unlike an estimate that has
-- everyone move at the middle of the interval.
-- Formula: forward, an error in B counts r times and one in P1 or in deaths once. In reverse they
--   count once and 1 / r times. With s = r capped at 1 and D = B x (1 - s), the deaths have chance
--   variance max(D, 0.5) x s and an error of mortality. Mid-interval M = (P1 - B x r) / sqrt(s).
-- Source: netmig's own rule, by the delta method.
-- Reads: rated_cells.
-- Grain: area, sex, subgroup, cohort.
-- Explained: its terms are operands in cell_margins.
with cells as (
    select
        area,
        cell_id,
        enumerated_population,
        coalesce(base_population * survival_rate, 0) as survivors,
        least(greatest(coalesce(survival_rate, 1), 0), 1) as survival,
        base_population * (1 - survival) as deaths,
        -- A rate of zero revives nobody, and the forward estimate stands in.
        in_direction(1, coalesce(1 / nullif(survival_rate, 0), 1)) as revival
    from rated_cells
)

select
    area,
    cell_id,
    revival * survivors as start_effect,
    revival * enumerated_population as end_effect,
    revival * revival * chance_in_deaths(deaths, survival) as chance_variance,
    revival * mortality_error(deaths * survival) as model_error,
    0 as level_error,
    (enumerated_population - survivors) / coalesce(nullif(sqrt(survival), 0), 1)
        as unbiased_net_migration
from cells
