-- How the profile spreads each total of net immigration over the ages, sexes and subgroups that it
-- lacks.
-- Formula: share = the cell's weight / sum of the weights that the total covers.
-- Source: netmig's own rule.
-- Reads: profile_weights, input immigration.
-- Grain: one total, and sex, subgroup and cohort.
-- Explained: by cohort_immigration.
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
)

select
    totals.sex as given_sex,
    totals.subgroup as given_subgroup,
    totals.period_start,
    totals.period_end,
    if(totals.sex = 'all', weights.sex, totals.sex) as sex,
    if(totals.subgroup = 'all', weights.subgroup, totals.subgroup) as subgroup,
    weights.age_start,
    any_value(totals.net_immigration) as net_immigration,
    sum(weights.weight) / nullif(sum(sum(weights.weight)) over total, 0) as share,
    sorted_flags(any_value(totals.flags)) as flags
from totals
inner join profile_weights as weights
    on
        totals.period_start is not distinct from weights.period_start
        and totals.period_end is not distinct from weights.period_end
        and coalesce(totals.cohort, weights.age_start) = weights.age_start
        and (totals.sex in ('all', weights.sex) or weights.sex = 'all')
        and (totals.subgroup in ('all', weights.subgroup) or weights.subgroup = 'all')
group by
    totals.sex,
    totals.subgroup,
    totals.cohort,
    totals.period_start,
    totals.period_end,
    if(totals.sex = 'all', weights.sex, totals.sex),
    if(totals.subgroup = 'all', weights.subgroup, totals.subgroup),
    weights.age_start
window total as (
    partition by totals.sex, totals.subgroup, totals.cohort, totals.period_start, totals.period_end
)
