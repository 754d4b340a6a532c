-- The census counts whose age group lies within one cohort, each under that cohort.
-- Reads: census_counts.
-- Grain: one count.
-- Explained: it has no arithmetic.
select
    counts.census,
    counts.is_national,
    counts.area,
    counts.birthplace,
    counts.sex,
    counts.subgroup,
    plan_ages.cohort as age_start,
    counts.population,
    counts.flags
from census_counts as counts
inner join plan_ages
    on
        counts.census = plan_ages.census
        and coalesce(counts.age_start, -2) = plan_ages.age_start
        and coalesce(counts.age_end, 999) = plan_ages.age_end
where plan_ages.lower_part = 0 and plan_ages.upper_part = 1
