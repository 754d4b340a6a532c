-- Each cohort changes as the one before it did, and children keep their ratio to mothers. A cell
-- with no base has no ratio of its own, and takes that of all areas together.
-- Formula: ratio = P1 / B.
-- Source: Hamilton and Perry (1962); Census Bureau (1965), note 5.
-- Reads: household_cohorts.
-- Grain: area, sex, subgroup, age group.
select
    area,
    sex,
    subgroup,
    age_start,
    null::double as typical_ratio,
    null::double as area_level,
    0 as turnover,
    if(base_population = 0, pooled_ratio, enumerated_population / base_population) as lasting_ratio,
    1 as passing_ratio,
    if(base_population = 0, 'pooled_ratio', null) as flags
from household_cohorts
