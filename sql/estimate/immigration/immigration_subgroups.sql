-- Net immigration without a subgroup is split as the nation's people of its sex and cohort are at
-- the second census; in a cohort with nobody, as those of all ages are.
-- Formula: share = the subgroup's P1 / all subgroups' P1.
-- Source: netmig's own rule.
-- Reads: input national_end, input population_end.
-- Grain: sex, subgroup, cohort.
with facts as (
    select * from facts_of('national_end')
    where getvariable('nation') = 'components'
    union all
    select * from facts_of('population_end')
    where getvariable('nation') = 'areas'
),

people as (
    select
        label_or_all(facts.sex, 'by_sex') as sex,
        facts.subgroup,
        plan_ages.cohort as age_start,
        sum(facts.value * (plan_ages.upper_part - plan_ages.lower_part)) as people
    from facts
    inner join plan_ages
        on
            plan_ages.census = 'end'
            and facts.age_start = plan_ages.age_start
            and coalesce(facts.age_end, 999) = plan_ages.age_end
    where facts.subgroup != 'all'
    group by all
)

select
    sex,
    subgroup,
    age_start,
    coalesce(
        people / nullif(sum(people) over (partition by sex, age_start), 0),
        sum(people) over (partition by sex, subgroup)
        / nullif(sum(people) over (partition by sex), 0)
    ) as share
from people
