-- Each census count under its cohort: the whole age groups, and the parts of those that are cut.
-- Reads: regrouping_shares, whole_groups.
-- Grain: one count and cohort.
select * from whole_groups
union all
select
    census,
    is_national,
    area,
    birthplace,
    sex,
    subgroup,
    cohort as age_start,
    population * share as population,
    flags
from regrouping_shares
