-- Published or otherwise supplied rates, in place of derived ones.
-- Reads: supplied_rates.
-- Grain: birthplace, sex, subgroup, cohort.
select
    birthplace,
    sex,
    subgroup,
    age_start,
    null as base_population,
    null as enumerated_population,
    null as net_immigration,
    survival_rate,
    flags
from supplied_rates
