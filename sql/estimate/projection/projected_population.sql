-- The projection in the published years: households and group quarters together, with the range
-- that held nine in ten past errors in cells of this age and size.
-- Reads: area_growth, yearly_population.
-- Grain: year, area, sex, subgroup, age group.
with cells as (
    select
        years.*,
        uncertain_years(years.year, years.is_given) as range_years,
        -- By the decade, and no more than 1, beyond which there are no past errors to go by.
        least(abs(growth.census_growth - growth.peer_trend) * 10 / getvariable('years'), 1)
            as growth_gap,
        range_spread(
            years.people, range_years, growth_gap,
            ages.shared_error, ages.trend_error, ages.size_error, ages.horizon_power
        ) as spread
    from yearly_population as years
    inner join plan_published_years using (year)
    inner join plan_projection_ages as ages using (age_start)
    inner join area_growth as growth using (area, subgroup)
)

select
    year,
    area,
    sex,
    subgroup,
    age_start,
    source_population,
    steady_population,
    null::double as pooling_factor,
    range_years,
    growth_gap,
    people as population,
    range_bound(-1, people, spread) as population_low,
    range_bound(1, people, spread) as population_high
from cells
order by year, area, sex, subgroup, age_start
