-- McInnis's comparison of census survival with life-table survival by sex and age band, for each
-- region, each area (the scheme `area`) and all areas combined (the scheme `all`). The bands are
-- the single cohorts, his young adults aged 20-29 and 20-44, and all cohorts that have a base
-- population.
with cells as (
    select
        sensitivity.*,
        cohorts.base_population
    from history.sensitivity as sensitivity
    inner join estimate.cohorts as cohorts using (run_id, area, sex, subgroup, age_start)
    where
        sensitivity.life_table_net_migration is not null
        and run_id in (select compared.run_id from history.survival_comparison as compared)
),

cohort_ages as (
    select distinct
        run_id,
        age,
        age_start,
        age_end
    from cells
),

bands as (
    select * from cohort_ages
    union
    select
        youngest.run_id,
        youngest.age_start || '-' || oldest.age_end as age,
        youngest.age_start,
        oldest.age_end
    from cohort_ages as youngest
    inner join cohort_ages as oldest on youngest.run_id = oldest.run_id
    where youngest.age_start = 20 and oldest.age_end in (29, 44)
    union
    select
        run_id,
        'all' as age,
        min(age_start) as age_start,
        nullif(max(coalesce(age_end, 999)), 999) as age_end
    from cohort_ages
    group by run_id
),

places as (
    select
        run_id,
        area,
        scheme,
        region,
        region_name
    from estimate.area_regions
    union
    select
        run_id,
        area,
        unnest(['area', 'all']) as scheme,
        unnest([area, 'all']) as region,
        unnest([area_name, 'All areas']) as region_name
    from estimate.areas
),

sums as (
    select
        cells.study,
        cells.run_id,
        places.scheme,
        places.region,
        cells.sex,
        bands.age,
        bands.age_start,
        bands.age_end,
        min(places.region_name) as region_name,
        sum(cells.base_population) as base,
        sum(cells.enumerated_population) as people,
        sum(cells.forward_net_migration) as by_census,
        sum(cells.life_table_net_migration) as by_table
    from cells
    inner join places on cells.run_id = places.run_id and cells.area = places.area
    inner join bands
        on
            cells.run_id = bands.run_id
            and cells.age_start between bands.age_start and coalesce(bands.age_end, 999)
    group by all
)

select
    study,
    run_id,
    scheme,
    region,
    region_name,
    sex,
    age,
    age_start,
    age_end,
    base as base_population,
    people as enumerated_population,
    (people - by_census) / nullif(base, 0) as mean_census_rate,
    (people - by_table) / nullif(base, 0) as mean_life_table_rate,
    1000 * by_census / nullif(people, 0) as census_per_1000,
    1000 * by_table / nullif(people, 0) as life_table_per_1000,
    1000 * abs(by_census - by_table) / nullif(people, 0) as difference_per_1000,
    100 * abs(by_census - by_table) / nullif(abs(by_table), 0) as percent_difference
from sums
order by run_id, scheme, region, sex, age_start, age_end
