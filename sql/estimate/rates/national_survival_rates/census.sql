-- The share of each cohort that the nation still had, leaving out those who came from abroad. It
-- carries changes in census coverage as well as deaths, so it may exceed 1.
-- Formula: r = (national P1 - net immigration) / national B.
-- Source: Census Bureau (1965); McInnis (1974).
-- Reads: age_groups, cohort_immigration, national_cohorts.
-- Grain: birthplace, sex, subgroup, cohort.
select
    nation.birthplace,
    plan_classes.sex,
    plan_classes.subgroup,
    nation.age_start,
    nation.base_population,
    nation.enumerated_population,
    if(getvariable('immigration_dataset') is null, null, coalesce(immigration.net_immigration, 0))
        as net_immigration,
    (coalesce(nation.enumerated_population, 0) - coalesce(immigration.net_immigration, 0))
    / nullif(nation.base_population, 0) as survival_rate,
    sorted_flags(join_flags(nation.flags, immigration.flags)) as flags
from national_cohorts as nation
inner join plan_classes
    on nation.sex = plan_classes.rate_sex and nation.subgroup = plan_classes.rate_subgroup
inner join age_groups on nation.age_start = age_groups.age_start
left join cohort_immigration as immigration
    on
        nation.sex = immigration.sex
        and nation.subgroup = immigration.subgroup
        and nation.age_start = immigration.age_start
where age_groups.base_from != 'child_woman'
