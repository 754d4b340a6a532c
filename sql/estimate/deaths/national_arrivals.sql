-- The nation's net immigration, in the classes that coverage is measured for.
-- Reads: cohort_immigration.
-- Grain: sex, subgroup or all, cohort.
-- Explained: it is an operand in coverage_changes.
select
    sex,
    label_or_all(subgroup, 'coverage_by_subgroup') as subgroup,
    age_start,
    sum(net_immigration) as people
from cohort_immigration
group by all
