-- Net immigration spread by the profile over the ages, sexes and subgroups that it lacks.
-- Grain: sex, subgroup, cohort.
with totals as (
    select
        facts.sex,
        facts.subgroup,
        plan_shares.cohort,
        -- A total that is already by cohort takes the profile of the whole interval.
        if(plan_shares.cohort is null, facts.period_start, null) as period_start,
        if(plan_shares.cohort is null, facts.period_end, null) as period_end,
        sum(facts.value * plan_shares.share) as net_immigration,
        string_agg(distinct facts.flag) as flags
    from facts_of('immigration') as facts
    inner join plan_shares
        on
            plan_shares.role = 'immigration'
            and facts.age_start is not distinct from plan_shares.age_start
            and facts.age_end is not distinct from plan_shares.age_end
            and facts.period_start is not distinct from plan_shares.period_start
            and facts.period_end is not distinct from plan_shares.period_end
    group by all
),

spread as (
    select
        if(totals.sex = 'all', weights.sex, totals.sex) as sex,
        if(totals.subgroup = 'all', weights.subgroup, totals.subgroup) as subgroup,
        weights.age_start,
        totals.flags,
        totals.net_immigration * weights.weight / nullif(
            sum(weights.weight) over (
                partition by
                    totals.sex,
                    totals.subgroup,
                    totals.cohort,
                    totals.period_start,
                    totals.period_end
            ),
            0
        ) as net_immigration
    from totals
    inner join profile_weights as weights
        on
            totals.period_start is not distinct from weights.period_start
            and totals.period_end is not distinct from weights.period_end
            and coalesce(totals.cohort, weights.age_start) = weights.age_start
            and (totals.sex in ('all', weights.sex) or weights.sex = 'all')
            and (totals.subgroup in ('all', weights.subgroup) or weights.subgroup = 'all')
)

select
    kept(sex, 'by_sex') as sex,
    kept(subgroup, 'nation_by_subgroup') as subgroup,
    age_start,
    coalesce(sum(net_immigration), 0) as net_immigration,
    tidy(string_agg(flags)) as flags
from spread
group by all
