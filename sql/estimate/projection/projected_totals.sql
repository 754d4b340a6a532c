-- Each area's projected people in the ages that planners ask for. Cells' errors partly cancel, so
-- a sum's range comes from the past errors of such sums.
-- Reads: projected_population, projection_cohorts.
-- Grain: year, area, ages.
-- Explained: no cell uses it.
with sums as (
    select
        totals.*,
        projected.year,
        projected.area,
        projected.year - getvariable('projection_from') as horizon,
        sum(counts.enumerated_population) as enumerated_population,
        sum(projected.population) as population
    from projected_population as projected
    inner join projection_cohorts as counts using (area, sex, subgroup, age_start)
    inner join plan_projection_totals as totals
        on projected.age_start between totals.age_start and coalesce(totals.age_end, 999)
    group by all
)

select
    year,
    area,
    age_start,
    age_end,
    age,
    enumerated_population,
    population,
    range_bound(-1, population, horizon, shared_error, chance_error, horizon_power)
        as population_low,
    range_bound(1, population, horizon, shared_error, chance_error, horizon_power)
        as population_high
from sums
order by year, area, age_start
