-- The age groups that are projected.
-- Reads: the plan.
-- Grain: age group.
-- Explained: it has no arithmetic.
select
    age_start,
    age_end,
    age,
    life_stage,
    source_from,
    source_to,
    persistence
from plan_projection_ages
