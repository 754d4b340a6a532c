-- How much each area grew between the censuses, and how much its peers did: the median of the areas
-- in its class of size, which no one area can move far. Growth that multiplies an area within a
-- decade, as when a town is founded, is mostly a single event and not a trend.
-- Formula: growth = ln((P1 + 5) / (P0 + 5)); trend = growth / (1 + (growth in a decade) ^ 4).
-- Source: docs/projections.md.
-- Reads: household_cohorts, projection_ages.
-- Grain: area, subgroup.
with counts as (
    select
        cells.area,
        cells.subgroup,
        sum(cells.base_population) filter (where ages.life_stage != 'children') as base_population,
        sum(cells.enumerated_population) as enumerated_population
    from household_cohorts as cells
    inner join projection_ages as ages using (age_start)
    group by all
),

grown as (
    select
        *,
        ntile(getvariable('size_classes'))
            over (partition by subgroup order by round(enumerated_population, 6), area)
            as size_class,
        log_growth(enumerated_population, base_population) as census_growth,
        census_growth / (1 + pow(census_growth * 10 / getvariable('years'), 4)) as trend
    from counts
)

select
    area,
    subgroup,
    size_class,
    base_population,
    enumerated_population,
    census_growth,
    trend,
    median(trend) over (partition by subgroup, size_class) as peer_trend
from grown
order by area, subgroup
