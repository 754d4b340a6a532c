-- The censuses as the estimate takes them, kept because they are no longer as reported.
-- Reads: corrected_counts.
-- Grain: census, area or component, birthplace, sex, subgroup, age group.
-- Explained: by reported_counts.
select
    census,
    is_national,
    area,
    birthplace,
    sex,
    subgroup,
    age_start,
    min(age_end) as age_end,
    sum(population) as population,
    sorted_flags(string_agg(flags)) as flags
from corrected_counts
group by census, is_national, area, birthplace, sex, subgroup, age_start
