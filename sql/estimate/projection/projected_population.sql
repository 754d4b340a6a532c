-- The projection, with the range that held nine in ten past errors in cells of this age and size.
-- Reads: carried_cells.
-- Grain: year, area, sex, subgroup, age group.
with cells as (
    select
        carried_cells.*,
        ages.shared_error,
        ages.chance_error,
        ages.horizon_power,
        carried_cells.step * getvariable('years') as horizon
    from carried_cells
    inner join plan_projection_ages as ages using (age_start)
)

select
    getvariable('projection_from') + horizon as year,
    area,
    sex,
    subgroup,
    age_start,
    source_population,
    steady_population,
    pooling_factor,
    population,
    range_bound(-1, population, horizon, shared_error, chance_error, horizon_power)
        as population_low,
    range_bound(1, population, horizon, shared_error, chance_error, horizon_power)
        as population_high
from cells
order by year, area, sex, subgroup, age_start
