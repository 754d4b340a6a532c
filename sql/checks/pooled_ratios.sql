-- Projected cells that had no base, and so no ratio of their own. They take that of all areas.
select
    ratios.area,
    ratios.sex,
    ratios.subgroup,
    ages.age
from change_ratios as ratios
inner join projection_ages as ages using (age_start)
where ratios.flags = 'pooled_ratio'
