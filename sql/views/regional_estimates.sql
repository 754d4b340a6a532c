-- The estimates summed over the areas of each region, with rates calculated from those sums.
with sums as (
    select
        estimates.study,
        estimates.run_id,
        regions.scheme,
        regions.region,
        estimates.sex,
        estimates.subgroup,
        estimates.age,
        estimates.age_start,
        estimates.age_end,
        estimates.rate_base,
        estimates.rate_per,
        min(regions.region_name) as region_name,
        count(*) as areas,
        bool_or(regions.straddles) as straddles,
        sum(estimates.base_population) as base_population,
        sum(estimates.expected_population) as expected_population,
        sum(estimates.enumerated_population) as enumerated_population,
        sum(estimates.preliminary_net_migration) as preliminary_net_migration,
        sum(estimates.adjusted_net_migration) as adjusted_net_migration,
        sum(estimates.rate_denominator) as denominator
    from history.estimates as estimates
    inner join
        estimate.area_regions as regions
        on estimates.run_id = regions.run_id and estimates.area = regions.area
    group by all
),

intervals as (
    select * from parts.regional_margins
    where not is_total
),

with_margins as (
    select
        sums.*,
        intervals.margin
    from sums
    left join intervals using (run_id, scheme, region, sex, subgroup, age_start)
)

select
    study,
    run_id,
    scheme,
    region,
    region_name,
    sex,
    subgroup,
    age,
    age_start,
    age_end,
    areas,
    base_population,
    expected_population,
    enumerated_population,
    preliminary_net_migration,
    adjusted_net_migration,
    migration_rate(rate_per, adjusted_net_migration, denominator) as net_migration_rate,
    rate_base,
    rate_per,
    list_sort(list_distinct([
        case when straddles then 'straddling_area' end,
        case when is_nobody(denominator) then 'zero_base' end,
        case when age_end is null and age_start > 0 then 'open_group' end
    ])) as flags,
    adjusted_net_migration - margin as net_migration_low,
    adjusted_net_migration + margin as net_migration_high,
    denominator as rate_denominator
from with_margins
order by run_id, scheme, region, sex, subgroup, age_start
