-- A broad group is shared as the other census's finer groups are once survived to its date
-- (McInnis). Where they are empty, or one has no rate, it is shared by width.
-- Formula: share = the part's survivors / sum of the parts' survivors.
-- Source: McInnis (1974).
-- Reads: areas, census_counts, life_table_rates, supplied_rates, whole_groups.
-- Grain: one census's age group in an area and class, and cohort.
-- Explained: its shares are listed by census_terms.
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

rated as (
    select
        fine.*,
        coalesce(
            supplied.survival_rate * if(
                getvariable('regional_mortality') and not fine.is_national,
                own.survival_from_census / nullif(nation.survival_from_census, 0),
                1
            ),
            own.survival_from_census
        ) as survival_rate
    from fine
    left join areas on not fine.is_national and fine.area = areas.area
    left join supplied_rates as supplied
        on
            label_or_all(fine.birthplace, 'rates_by_birthplace') = supplied.birthplace
            and fine.sex = supplied.sex
            and fine.subgroup = supplied.subgroup
            and fine.age_start = supplied.age_start
    left join life_table_rates as own
        on
            coalesce(areas.life_table, 'nation') = own.life_table
            and fine.sex = own.sex
            and fine.subgroup = own.subgroup
            and fine.age_start = own.age_start
    left join life_table_rates as nation
        on
            nation.life_table = 'nation'
            and fine.sex = nation.sex
            and fine.subgroup = nation.subgroup
            and fine.age_start = nation.age_start
),

survived as (
    select
        *,
        if(
            census = 'start', population * survival_rate, population / nullif(survival_rate, 0)
        ) as survivors
    from rated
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
    if(
        count(survived.survivors) over parts = count(*) over parts
        and sum(survived.survivors) over parts != 0,
        'survivors',
        'width'
    ) as share_rule,
    if(
        share_rule = 'survivors',
        survived.survivors / sum(survived.survivors) over parts,
        plan_ages.upper_part - plan_ages.lower_part
    ) as share,
    sorted_flags(join_flags(
        broad.flags,
        if(share_rule = 'width' and broad.population != 0, 'split_evenly', 'split_group')
    )) as flags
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
