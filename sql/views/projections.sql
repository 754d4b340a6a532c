-- The projected population by area, sex, subgroup and age if past trends continue, with 90% ranges.
-- There are rows for projected years only, and enumerated_population has the population of the same
-- ages at the second census.
select
    runs.study,
    projected.run_id,
    projected.area,
    areas.area_name,
    projected.sex,
    projected.subgroup,
    ages.age,
    projected.age_start,
    ages.age_end,
    projected.year,
    counts.enumerated_population,
    projected.population,
    projected.population_low,
    projected.population_high,
    coalesce(quarters.group_quarters, 0) as group_quarters
from estimate.projected_population as projected
inner join audit.runs as runs on projected.run_id = runs.run_id
inner join estimate.areas as areas
    on projected.run_id = areas.run_id and projected.area = areas.area
inner join estimate.projection_ages as ages
    on projected.run_id = ages.run_id and projected.age_start = ages.age_start
inner join estimate.projection_cohorts as counts
    on
        projected.run_id = counts.run_id
        and projected.area = counts.area
        and projected.sex = counts.sex
        and projected.subgroup = counts.subgroup
        and projected.age_start = counts.age_start
left join estimate.group_quarters as quarters
    on
        projected.run_id = quarters.run_id
        and projected.area = quarters.area
        and projected.sex = quarters.sex
        and projected.subgroup = quarters.subgroup
        and projected.age_start = quarters.age_start
order by
    projected.run_id, projected.area, projected.sex, projected.subgroup, projected.year,
    projected.age_start
