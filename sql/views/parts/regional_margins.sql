-- The margins of each region's cells and of its total. The areas' own errors add in squares, and
-- those that they have in common add in full. Runs of netmig 1.1 have only their own.
with margins as (
    select
        parts.run_id,
        false as is_total,
        cohorts.area,
        cohorts.sex,
        cohorts.subgroup,
        cohorts.age_start,
        parts.margin,
        parts.local_margin,
        parts.bias_margin,
        parts.level_margin,
        parts.end_effect
    from estimate.cell_margins as parts
    inner join estimate.cohorts as cohorts
        on parts.run_id = cohorts.run_id and parts.cell_id = cohorts.cell_id
    union all
    select
        parts.run_id,
        true as is_total,
        parts.area,
        null as sex,
        null as subgroup,
        null as age_start,
        parts.margin,
        parts.local_margin,
        parts.bias_margin,
        parts.level_margin,
        parts.end_effect
    from estimate.area_margins as parts
),

-- Each area is here once for each scheme that has a shared error, with the areas that share it.
sharing_areas as (
    select
        margins.run_id,
        margins.is_total,
        regions.scheme,
        regions.region,
        margins.sex,
        margins.subgroup,
        margins.age_start,
        rates.scheme as shared_scheme,
        sum(pow(coalesce(margins.local_margin, margins.margin), 2)) as local_square,
        coalesce(sum(margins.bias_margin), 0) as bias,
        coalesce(sum(margins.level_margin), 0) as level_margin,
        coalesce(sum(rates.margin_rate * margins.end_effect), 0) as shared_margin
    from margins
    inner join estimate.area_regions as regions
        on margins.run_id = regions.run_id and margins.area = regions.area
    left join estimate.shared_margins as rates on margins.run_id = rates.run_id
    left join estimate.area_regions as sharing
        on
            margins.run_id = sharing.run_id
            and rates.scheme = sharing.scheme
            and margins.area = sharing.area
    group by
        margins.run_id, margins.is_total, regions.scheme, regions.region,
        margins.sex, margins.subgroup, margins.age_start,
        rates.scheme, sharing.region,
        case when rates.scheme is not null and sharing.region is null then margins.area end
),

sums as (
    select
        run_id,
        is_total,
        scheme,
        region,
        sex,
        subgroup,
        age_start,
        greatest(count(distinct shared_scheme), 1) as repeats,
        sum(local_square) as local_square,
        sum(bias) as bias,
        sum(level_margin) as level_margin,
        sum(pow(shared_margin, 2)) as shared_square
    from sharing_areas
    group by all
)

select
    run_id,
    is_total,
    scheme,
    region,
    sex,
    subgroup,
    age_start,
    biased_margin(
        sqrt(local_square / repeats + pow(level_margin / repeats, 2) + shared_square),
        bias / repeats
    ) as margin
from sums
