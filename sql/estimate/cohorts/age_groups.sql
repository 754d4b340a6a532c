-- The cohorts that are estimated.
-- Reads: the plan.
-- Grain: cohort.
-- Explained: it has no arithmetic.
select
    age_start,
    age_end,
    age,
    base_from,
    flag as flags
from plan_cohorts
