-- The profile's weight for each cohort, for immigrants who arrive in each period. Immigrants are
-- aged from entry to the second census; their deaths are not deducted.
-- Formula: weight = sum of (profile's weight at entry x share that ages into the cohort).
-- Source: netmig's own rule.
-- Reads: input immigration_profile.
-- Grain: period, sex, subgroup, cohort.
-- Explained: by cohort_immigration.
select
    plan_shares.period_start,
    plan_shares.period_end,
    facts.sex,
    label_or_all(facts.subgroup, 'profile_by_subgroup') as subgroup,
    plan_shares.cohort as age_start,
    sum(facts.value * plan_shares.share) as weight
from facts_of('immigration_profile') as facts
inner join plan_shares
    on
        plan_shares.role = 'immigration_profile'
        and facts.age_start = plan_shares.age_start
        and facts.age_end is not distinct from plan_shares.age_end
group by all
