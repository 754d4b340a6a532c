-- Published or otherwise supplied rates, in place of derived ones.
-- Grain: birthplace, sex, subgroup, cohort.
select
    birthplace,
    sex,
    subgroup,
    age_start,
    survival_rate,
    flags
from supplied_rates
