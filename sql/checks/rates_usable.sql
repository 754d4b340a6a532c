-- Cohorts that have people but no survival rate, or a negative one. Either the national inputs, the
-- rate table or the life table lack their ages, or net immigration exceeds their count. If only the
-- oldest ages are affected, a lower open_age combines them with younger ones.
with rated as (
    select
        'all' as birthplace,
        sex,
        subgroup,
        age_start,
        base_population,
        survival_rate
    from rated_cells
    where not getvariable('by_birthplace')
    union all
    select
        birthplace,
        sex,
        subgroup,
        age_start,
        base_population,
        survival_rate
    from birthplace_migration
)

select
    rated.birthplace,
    rated.sex,
    rated.subgroup,
    age_groups.age,
    min(rated.survival_rate) as survival_rate
from rated
inner join age_groups on rated.age_start = age_groups.age_start
where rated.base_population > 0 and coalesce(rated.survival_rate, -1) < 0
group by rated.birthplace, rated.sex, rated.subgroup, age_groups.age
