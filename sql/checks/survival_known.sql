-- Cohorts that hold people, and that the life table gives no survival for. Give a table with their
-- ages, or at the oldest ages set a lower open_age.
select distinct
    cells.sex,
    cells.subgroup,
    age_groups.age
from assumed_survival as cells
inner join age_groups on cells.age_start = age_groups.age_start
where cells.survival_rate is null and cells.base_population + cells.enumerated_population > 0
