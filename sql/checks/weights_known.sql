-- Cohorts that have no adjustment weight, because the profile or the life table lacks their ages.
select distinct
    cells.sex,
    cells.subgroup,
    age_groups.age
from weighted_cells as cells
inner join age_groups on cells.age_start = age_groups.age_start
where cells.weight is null
