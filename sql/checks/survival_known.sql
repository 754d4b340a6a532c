-- Cohorts that have people but no survival rate in the life table. Give a table that covers their
-- ages or, if they are the oldest, set a lower open_age.
select distinct
    cells.sex,
    cells.subgroup,
    age_groups.age
from assumed_survival as cells
inner join age_groups on cells.age_start = age_groups.age_start
where cells.survival_rate is null and cells.base_population + cells.enumerated_population > 0
