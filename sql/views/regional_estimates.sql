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

-- The areas' own errors add in squares, and those that they have in common add in full. Runs of
-- netmig 1.1 have only their own.
margins as (
    select
        regions.run_id,
        regions.scheme,
        regions.region,
        regions.area,
        cohorts.sex,
        cohorts.subgroup,
        cohorts.age_start,
        coalesce(parts.local_margin, parts.margin) as local_margin,
        coalesce(parts.bias_margin, 0) as bias_margin,
        coalesce(parts.level_margin, 0) as level_margin,
        parts.end_effect
    from estimate.cohorts as cohorts
    inner join estimate.cell_margins as parts
        on cohorts.run_id = parts.run_id and cohorts.cell_id = parts.cell_id
    inner join estimate.area_regions as regions
        on cohorts.run_id = regions.run_id and cohorts.area = regions.area
),

shared as (
    select
        margins.run_id,
        margins.scheme,
        margins.region,
        margins.sex,
        margins.subgroup,
        margins.age_start,
        sum(rates.margin_rate * margins.end_effect) as margin
    from margins
    inner join estimate.shared_margins as rates on margins.run_id = rates.run_id
    left join estimate.area_regions as sharing
        on
            margins.run_id = sharing.run_id
            and rates.scheme = sharing.scheme
            and margins.area = sharing.area
    group by
        margins.run_id, margins.scheme, margins.region,
        margins.sex, margins.subgroup, margins.age_start,
        rates.scheme, sharing.region, case when sharing.region is null then margins.area end
),

squares as (
    select
        run_id,
        scheme,
        region,
        sex,
        subgroup,
        age_start,
        sum(pow(local_margin, 2)) + pow(sum(level_margin), 2) as square,
        sum(bias_margin) as bias
    from margins
    group by all
    union all
    select
        run_id,
        scheme,
        region,
        sex,
        subgroup,
        age_start,
        pow(margin, 2) as square,
        0 as bias
    from shared
),

intervals as (
    select
        run_id,
        scheme,
        region,
        sex,
        subgroup,
        age_start,
        biased_margin(sqrt(sum(square)), sum(bias)) as margin
    from squares
    group by all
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
