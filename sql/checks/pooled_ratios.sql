-- Projected cells that have no base population, and so no cohort-change ratio of their own.
-- Warning: projected {cell has|cells have} no base population, so {it uses|they use} the
-- cohort-change ratio of all areas combined.
select
    ratios.area,
    ratios.sex,
    ratios.subgroup,
    ages.age
from change_ratios as ratios
inner join projection_ages as ages using (age_start)
where ratios.flags = 'pooled_ratio'
