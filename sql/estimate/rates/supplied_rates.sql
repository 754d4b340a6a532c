-- The rates that the study supplies, for each of its classes and cohorts.
-- Reads: input survival_rates.
-- Grain: birthplace, sex, subgroup, cohort.
-- Explained: it has no arithmetic.
select
    facts.birthplace,
    plan_classes.sex,
    plan_classes.subgroup,
    plan_cohorts.age_start,
    facts.value as survival_rate,
    facts.flag as flags
from plan_classes
inner join facts_of('survival_rates') as facts
    on plan_classes.rate_sex = facts.sex and plan_classes.rate_subgroup = facts.subgroup
inner join plan_cohorts
    on
        coalesce(facts.age_start, 0) = plan_cohorts.age_start
        and facts.age_end is not distinct from plan_cohorts.age_end
where plan_cohorts.base_from != 'child_woman'
