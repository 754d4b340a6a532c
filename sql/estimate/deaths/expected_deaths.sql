-- The deaths expected in each cell, and the tilt that weights local excess mortality. Local
-- differences shrink at older ages: the tilt is 1 up to 60-64, and falls evenly to 0.35 from 85 on.
-- Formula: d = (1 - h) x (B + P1 / h), where h is the square root of the survival s.
-- Source: netmig's own rule. The tilt was chosen on Denmark, 2010 to 2020.
-- Reads: assumed_survival, baseless_children.
-- Grain: area, sex, subgroup, cohort.
with cells as (
    select * from assumed_survival
    union all by name
    select * from baseless_children
)

select
    *,
    label_or_all(sex, 'deaths_by_sex') as deaths_sex,
    label_or_all(subgroup, 'deaths_by_subgroup') as deaths_subgroup,
    deaths_expected(base_population, enumerated_population, greatest(survival_rate, 0))
        as expected_deaths,
    1 - 0.65 * least(greatest(age_start - 60, 0), 25) / 25::double as tilt
from cells
