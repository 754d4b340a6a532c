-- Each cohort's base and its count at the second census. A side that no input gives stays null,
-- for the checks to find.
-- Grain: area, sex, subgroup, cohort.
select
    area,
    sex,
    subgroup,
    age_start,
    row_number() over (order by area, sex, subgroup, age_start) as cell_id,
    sum(births) as births,
    sum(base_population) as base_population,
    sum(enumerated_population) as enumerated_population,
    tidy(string_agg(flags)) as flags
from cohort_terms
where not is_national
group by area, sex, subgroup, age_start
