-- Each registered figure, with each age group whose deaths it stands for. That is its own, but what
-- a total leaves over stands for the cells that were withheld, and for ages that the file lacks.
-- Reads: input deaths.
-- Grain: one figure, sex, subgroup and age group.
-- Explained: by cohort_deaths.
with figures as (
    select
        facts.area,
        label_or_all(facts.sex, 'by_sex') as sex,
        label_or_all(facts.subgroup, 'by_subgroup') as subgroup,
        facts.age_start,
        facts.age_end,
        facts.period_start,
        facts.period_end,
        sum(facts.value * plan_shares.share) as deaths,
        bool_or(contains(coalesce(facts.flags, ''), 'withheld')) as is_withheld,
        bool_or(contains(coalesce(facts.flags, ''), 'remainder')) as is_remainder
    from common_area_facts_of('deaths') as facts
    inner join plan_shares
        on
            plan_shares.role = 'deaths'
            and facts.age_start is not distinct from plan_shares.age_start
            and facts.age_end is not distinct from plan_shares.age_end
            and facts.period_start is not distinct from plan_shares.period_start
            and facts.period_end is not distinct from plan_shares.period_end
    group by all
),

numbered as (
    select
        *,
        row_number() over (order by area, sex, subgroup, age_start, age_end, period_start)
            as figure_id
    from figures
    where deaths != 0
),

hidden as (
    select
        rest.figure_id,
        withheld.sex,
        withheld.subgroup,
        withheld.age_start,
        withheld.age_end,
        withheld.period_start,
        withheld.period_end
    from numbered as rest
    inner join figures as withheld
        on
            rest.area = withheld.area
            and rest.sex in ('all', withheld.sex)
            and rest.subgroup in ('all', withheld.subgroup)
            and coalesce(withheld.period_start between rest.period_start and rest.period_end, true)
    where rest.is_remainder and withheld.is_withheld
    union
    select
        rest.figure_id,
        rest.sex,
        rest.subgroup,
        plan_lexis.age_start,
        plan_lexis.age_end,
        rest.period_start,
        rest.period_end
    from numbered as rest
    inner join plan_lexis on rest.period_start is not distinct from plan_lexis.period_start
    where rest.is_remainder and plan_lexis.is_lacking
)

select
    numbered.figure_id,
    numbered.area,
    numbered.sex as given_sex,
    numbered.subgroup as given_subgroup,
    numbered.age_start as given_age,
    numbered.period_start as given_period,
    numbered.deaths,
    coalesce(hidden.sex, numbered.sex) as sex,
    coalesce(hidden.subgroup, numbered.subgroup) as subgroup,
    if(hidden.figure_id is null, numbered.age_start, hidden.age_start) as age_start,
    if(hidden.figure_id is null, numbered.age_end, hidden.age_end) as age_end,
    if(hidden.figure_id is null, numbered.period_start, hidden.period_start) as period_start,
    if(hidden.figure_id is null, numbered.period_end, hidden.period_end) as period_end,
    hidden.figure_id is not null as stands_for_others
from numbered
left join hidden on numbered.figure_id = hidden.figure_id
