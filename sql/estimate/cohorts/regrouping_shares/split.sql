-- A broad group is shared as the other census's finer groups are once survived to its date
-- (McInnis). Where they are empty it is shared by width.
-- Formula: share = the part's survivors / sum of the parts' survivors.
-- Source: McInnis (1974).
-- Reads: census_counts, life_table_rates, supplied_rates, whole_groups.
-- Grain: one census's age group in an area and class, and cohort.
with fine as (
    select
        census,
        is_national,
        area,
        birthplace,
        sex,
        subgroup,
        age_start,
        sum(population) as population
    from whole_groups
    group by all
),

rates as (
    select
        sex,
        subgroup,
        age_start,
        avg(survival_rate) as survival_rate
    from supplied_rates
    group by all
    union all
    select
        sex,
        subgroup,
        age_start,
        survival_from_census as survival_rate
    from life_table_rates
    where life_table = 'nation' and getvariable('survival_rates_dataset') is null
),

survived as (
    select
        fine.*,
        if(
            fine.census = 'start',
            fine.population * rates.survival_rate,
            fine.population / nullif(rates.survival_rate, 0)
        ) as survivors
    from fine
    inner join rates
        on
            fine.sex = rates.sex
            and fine.subgroup = rates.subgroup
            and fine.age_start = rates.age_start
),

broad as (
    select
        census,
        is_national,
        area,
        birthplace,
        sex,
        subgroup,
        age_start,
        age_end,
        sum(population) as population,
        string_agg(flags) as flags
    from census_counts
    group by all
)

select
    broad.census,
    broad.is_national,
    broad.area,
    broad.birthplace,
    broad.sex,
    broad.subgroup,
    broad.age_start,
    plan_ages.cohort,
    broad.population,
    coalesce(
        coalesce(survived.survivors, 0) / nullif(sum(survived.survivors) over parts, 0),
        plan_ages.upper_part - plan_ages.lower_part
    ) as share,
    if(sum(survived.survivors) over parts != 0, 'survivors', 'width') as share_rule,
    sorted_flags(join_flags(broad.flags, 'split_group')) as flags
from broad
inner join plan_ages
    on
        broad.census = plan_ages.census
        and broad.age_start = plan_ages.age_start
        and broad.age_end = plan_ages.age_end
left join survived
    on
        broad.census != survived.census
        and broad.is_national = survived.is_national
        and broad.area = survived.area
        and broad.birthplace = survived.birthplace
        and broad.sex = survived.sex
        and broad.subgroup = survived.subgroup
        and plan_ages.cohort = survived.age_start
where plan_ages.lower_part > 0 or plan_ages.upper_part < 1
window parts as (
    partition by
        broad.census,
        broad.is_national,
        broad.area,
        broad.birthplace,
        broad.sex,
        broad.subgroup,
        broad.age_start
)
