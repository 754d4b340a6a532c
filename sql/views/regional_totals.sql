-- Each region's population change and its components, for all ages combined (Young's Tables A and
-- B).
with denominators as (
    select
        run_id,
        area,
        sum(rate_denominator(
            rate_base, population_start, expected_population, enumerated_population
        )) as denominator
    from history.estimates
    group by run_id, area
),

sums as (
    select
        totals.study,
        totals.run_id,
        regions.scheme,
        regions.region,
        totals.rate_base,
        totals.rate_per,
        min(regions.region_name) as region_name,
        count(*) as areas,
        bool_or(regions.straddles) as straddles,
        sum(totals.population_start) as population_start,
        sum(totals.population_end) as population_end,
        sum(totals.births) as births,
        sum(totals.deaths) as deaths,
        sum(totals.natural_increase) as natural_increase,
        sum(totals.vital_net_migration) as vital_net_migration,
        sum(totals.preliminary_net_migration) as preliminary_net_migration,
        sum(totals.adjusted_net_migration) as adjusted_net_migration,
        sum(denominators.denominator) as denominator,
        count(totals.net_migration_rate) > 0 as has_rate
    from history.area_totals as totals
    inner join
        denominators
        on totals.run_id = denominators.run_id and totals.area = denominators.area
    inner join
        estimate.area_regions as regions
        on totals.run_id = regions.run_id and totals.area = regions.area
    group by all
),

intervals as (
    select * from parts.regional_margins
    where is_total
),

with_margins as (
    select
        sums.*,
        intervals.margin
    from sums
    left join intervals using (run_id, scheme, region)
)

select
    study,
    run_id,
    scheme,
    region,
    region_name,
    areas,
    population_start,
    population_end,
    births,
    deaths,
    natural_increase,
    vital_net_migration,
    preliminary_net_migration,
    adjusted_net_migration,
    adjusted_net_migration - margin as net_migration_low,
    adjusted_net_migration + margin as net_migration_high,
    case when has_rate then migration_rate(rate_per, adjusted_net_migration, denominator) end
        as net_migration_rate,
    rate_base,
    rate_per,
    kind_of_growth(
        population_start, population_end, natural_increase, vital_net_migration
    ) as growth,
    case when straddles then ['straddling_area'] else [] end as flags
from with_margins
order by run_id, scheme, region
