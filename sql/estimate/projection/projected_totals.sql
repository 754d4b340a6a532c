-- Each area's projected people in the ages that planners ask for. Cells' errors partly cancel, so
-- a sum's range comes from the past errors of such sums.
-- Reads: latest_population, projected_population, projection_cohorts.
-- Grain: year, area, ages.
-- Explained: no cell uses it.
with sums as (
    select
        totals.*,
        projected.year,
        projected.area,
        bool_or(latest.is_given is not null) as is_estimated,
        sum(counts.enumerated_population) as enumerated_population,
        sum(latest.population) filter (where latest.is_given is not null) as latest_population,
        sum(projected.population) as population,
        weighted_avg(projected.growth_gap, counts.enumerated_population + 1) as growth_gap
    from projected_population as projected
    inner join projection_cohorts as counts using (area, sex, subgroup, age_start)
    left join latest_population as latest using (area, sex, subgroup, age_start)
    inner join plan_projection_totals as totals
        on projected.age_start between totals.age_start and coalesce(totals.age_end, 999)
    group by all
),

ranged as (
    select
        *,
        range_spread(
            population, uncertain_years(year, if(is_estimated, is_given, null)), growth_gap,
            shared_error, trend_error, size_error, horizon_power
        ) as spread
    from sums
)

select
    year,
    area,
    age_start,
    age_end,
    age,
    enumerated_population,
    if(is_estimated, getvariable('latest_year'), null) as latest_year,
    latest_population,
    population,
    range_bound(-1, population, spread) as population_low,
    range_bound(1, population, spread) as population_high
from ranged
order by year, area, age_start
