-- Births without subgroup are split cohort by cohort. Each subgroup's children at the second census
-- are revived to their births. Their count alone would give every subgroup the same rate of
-- migration, so it is first cleared of the migration that the next older children show. With no
-- children in the cohort, births are split as all the area's people are; with nobody, evenly.
-- Formula: share = revived births / their sum; revived births = children / s / ratio ^ (age / t).
-- Source: netmig's own rule.
-- Reads: areas, census_terms, life_table_rates, supplied_rates.
-- Grain: area or the nation, subgroup, cohort.
with constants as (
    select
        -- A subgroup's ratio is drawn towards its area's, as if it had so many more children.
        10 as prior_children,
        -- Beyond this age, a cohort's change says more of mortality than of children's moves.
        44 as oldest_age
),

counts as (
    select
        is_national,
        if(is_national, 'all', area) as area,
        subgroup,
        age_start,
        coalesce(sum(population) filter (where census = 'start'), 0) as at_start,
        coalesce(sum(population) filter (where census = 'end'), 0) as at_end
    from census_terms
    where subgroup != 'all'
    group by all
),

people as (
    select
        counts.is_national,
        counts.area,
        counts.subgroup,
        coalesce(areas.life_table, 'nation') as life_table,
        sum(counts.at_start + counts.at_end) as everyone
    from counts
    left join areas on counts.area = areas.area and not counts.is_national
    group by all
),

life as (
    select
        life_table,
        subgroup,
        age_start,
        avg(survival_from_birth) as from_birth,
        avg(survival_from_census) as from_census
    from life_table_rates
    group by all
),

supplied as (
    select
        subgroup,
        age_start,
        avg(survival_rate) as survival_rate
    from supplied_rates
    group by all
),

older_cohort as (
    select min(plan_cohorts.age_start) as age_start
    from plan_cohorts
    cross join constants
    where plan_cohorts.base_from = 'census' and plan_cohorts.age_end <= constants.oldest_age
),

cells as (
    select
        people.*,
        cohorts.age_start,
        cohorts.age_end,
        cohorts.base_from,
        coalesce(counts.at_end, 0) as at_end,
        coalesce(counts.at_start, 0)
        * coalesce(supplied.survival_rate, life.from_census, 1) as survivors,
        coalesce(nullif(coalesce(supplied.survival_rate, life.from_birth), 0), 1) as survival_rate
    from people
    cross join plan_cohorts as cohorts
    left join counts using (is_national, area, subgroup, age_start)
    left join life using (life_table, subgroup, age_start)
    left join supplied using (subgroup, age_start)
    where
        cohorts.base_from in ('births', 'births_and_census')
        or cohorts.age_start = (select older_cohort.age_start from older_cohort)
),

older as (
    select
        cells.is_national,
        cells.area,
        cells.subgroup,
        sum(cells.at_end) over place / nullif(sum(cells.survivors) over place, 0) as area_ratio,
        (cells.at_end + constants.prior_children * area_ratio)
        / (cells.survivors + constants.prior_children) as migration_ratio
    from cells
    cross join constants
    where cells.base_from = 'census'
    window place as (partition by cells.is_national, cells.area)
),

revived as (
    select
        cells.*,
        coalesce(nullif(older.migration_ratio, 0), 1) as ratio,
        -- A cohort that straddles the first census also has the survivors of those counted there.
        case
            when cells.age_end <= greatest(constants.oldest_age, getvariable('years'))
                then greatest(cells.at_end - cells.survivors * ratio, 0)
            else 0
        end as born_children,
        (cells.age_start + least(cells.age_end + 1, getvariable('years')))
        / 2 / getvariable('years') as exposure,
        born_children / cells.survival_rate / pow(ratio, exposure) as revived_births
    from cells
    cross join constants
    left join older using (is_national, area, subgroup)
    where cells.base_from != 'census'
)

select
    is_national,
    area,
    subgroup,
    age_start,
    born_children,
    survival_rate,
    ratio as migration_ratio,
    exposure,
    revived_births,
    coalesce(
        revived_births / nullif(sum(revived_births) over cohort, 0),
        everyone / nullif(sum(everyone) over cohort, 0),
        1 / count(*) over cohort
    ) as share,
    case
        when sum(revived_births) over cohort != 0 then 'revived_births'
        when sum(everyone) over cohort != 0 then 'everyone'
        else 'evenly'
    end as share_rule
from revived
window cohort as (partition by is_national, area, age_start)
