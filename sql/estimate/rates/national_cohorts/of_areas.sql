-- The nation as the sum of the areas.
-- Reads: cohorts.
-- Grain: sex, subgroup, cohort.
-- Explained: by national_survival_rates.
select
    'all' as birthplace,
    sex,
    subgroup,
    age_start,
    sum(base_population) as base_population,
    sum(enumerated_population) as enumerated_population,
    null::varchar as flags
from cohorts
group by sex, subgroup, age_start
