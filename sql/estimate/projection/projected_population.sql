-- The projection in the published years: households and group quarters together, with the range
-- that held nine in ten past errors in cells of this age and size.
-- Reads: area_growth, carried_population, group_quarters, interpolated_population,
--   latest_population.
-- Grain: year, area, sex, subgroup, age group.
with households as (
    select
        year,
        area,
        sex,
        subgroup,
        age_start,
        source_population,
        steady_population,
        household_population
    from carried_population
    where year > getvariable('latest_year')
    union all by name
    select
        year,
        area,
        sex,
        subgroup,
        age_start,
        household_population
    from interpolated_population
    union all by name
    select
        getvariable('latest_year') as year,
        area,
        sex,
        subgroup,
        age_start,
        household_population
    from latest_population
),

cells as (
    select
        households.*,
        if(
            households.year = getvariable('latest_year'),
            latest.population,
            households.household_population + coalesce(quarters.group_quarters, 0)
        ) as people,
        uncertain_years(households.year, latest.is_given) as range_years,
        -- By the decade, and no more than 1, beyond which there are no past errors to go by.
        least(abs(growth.census_growth - growth.peer_trend) * 10 / getvariable('years'), 1)
            as growth_gap,
        range_spread(
            people, range_years, growth_gap,
            ages.shared_error, ages.trend_error, ages.chance_error, ages.horizon_power
        ) as spread
    from households
    inner join plan_published_years using (year)
    inner join plan_projection_ages as ages using (age_start)
    inner join area_growth as growth using (area, subgroup)
    left join group_quarters as quarters using (area, sex, subgroup, age_start)
    left join latest_population as latest using (area, sex, subgroup, age_start)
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
