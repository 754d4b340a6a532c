-- The nation gains only by immigration, so the rest of its balance is the change in how completely
-- the censuses count a cohort. This is what census survival rates cancel. Subgroups are pooled,
-- unless immigration was observed by subgroup.
-- Formula: C = national (P1 - B + D) - net immigration; coverage rate = C / national P1.
-- Source: netmig's own rule, after the argument for census rates in Census Bureau (1965).
-- Reads: age_groups, national_arrivals, national_deaths.
-- Grain: sex, subgroup or all, cohort.
with nation as (
    select
        sex,
        label_or_all(subgroup, 'coverage_by_subgroup') as subgroup,
        age_start,
        sum(base_population) as base_population,
        sum(enumerated_population) as enumerated_population,
        sum(deaths) as deaths,
        sum(deaths_error) as deaths_error
    from national_deaths
    where
        age_start in (
            select age_groups.age_start from age_groups
            where age_groups.base_from != 'child_woman'
        )
    group by all
)

select
    nation.sex,
    nation.subgroup,
    nation.age_start,
    nation.base_population,
    nation.enumerated_population,
    nation.deaths,
    coalesce(arrived.people, 0) as net_immigration,
    nation.enumerated_population - nation.base_population + nation.deaths - net_immigration
        as coverage_change,
    coalesce(coverage_change / nullif(nation.enumerated_population, 0), 0) as coverage_rate,
    coalesce(nation.deaths_error / nullif(nation.enumerated_population, 0), 0) as level_error
from nation
left join national_arrivals as arrived using (sex, subgroup, age_start)
