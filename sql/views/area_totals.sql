-- Each area's population change and its components, for all ages combined.
with vital as (
    select
        run_id,
        area,
        sum(population_start) as population_start,
        sum(population_end) as population_end,
        sum(births) as births,
        sum(deaths) as deaths,
        sum(natural_increase) as natural_increase,
        sum(vital_net_migration) as vital_net_migration,
        string_agg(flags, ',') as flags
    from estimate.control_totals
    group by run_id, area
),

factors as (
    select
        run_id,
        area,
        string_agg(flags, ',') as flags
    from estimate.adjustment_factors
    group by run_id, area
),

mortality as (
    select
        run_id,
        area,
        sum(deaths) / nullif(sum(expected_deaths), 0) as mortality_ratio
    from estimate.death_totals
    group by run_id, area
),

cells as (
    select
        study,
        run_id,
        area,
        rate_base,
        rate_per,
        sum(preliminary_net_migration) as preliminary_net_migration,
        sum(adjusted_net_migration) as adjusted_net_migration,
        -- Over all ages the start is the first census, without births, as in a study of totals.
        sum(rate_denominator(
            rate_base, population_start, expected_population, enumerated_population
        )) as denominator,
        count(net_migration_rate) > 0 as has_rate
    from history.estimates
    group by study, run_id, area, rate_base, rate_per
)

select
    cells.study,
    cells.run_id,
    cells.area,
    areas.area_name,
    vital.population_start,
    vital.population_end,
    vital.births,
    vital.deaths,
    vital.natural_increase,
    vital.vital_net_migration,
    cells.preliminary_net_migration,
    cells.adjusted_net_migration,
    case
        when cells.has_rate
            then migration_rate(cells.rate_per, cells.adjusted_net_migration, cells.denominator)
    end as net_migration_rate,
    cells.rate_base,
    cells.rate_per,
    kind_of_growth(
        vital.population_start,
        vital.population_end,
        vital.natural_increase,
        vital.vital_net_migration
    ) as growth,
    list_sort(list_distinct(coalesce(
        string_split(nullif(concat_ws(',', areas.flags, vital.flags, factors.flags), ''), ','), []
    ))) as flags,
    cells.adjusted_net_migration - margins.margin as net_migration_low,
    cells.adjusted_net_migration + margins.margin as net_migration_high,
    mortality.mortality_ratio
from cells
inner join vital on cells.run_id = vital.run_id and cells.area = vital.area
inner join estimate.areas as areas on cells.run_id = areas.run_id and cells.area = areas.area
left join factors on cells.run_id = factors.run_id and cells.area = factors.area
left join mortality on cells.run_id = mortality.run_id and cells.area = mortality.area
left join estimate.area_margins as margins
    on cells.run_id = margins.run_id and cells.area = margins.area
order by cells.run_id, cells.area
