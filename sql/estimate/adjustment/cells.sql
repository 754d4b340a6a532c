-- Each cell's preliminary estimate and people, with the keys of the total that controls it.
-- Grain: area, sex, subgroup, cohort.
select
    cohorts.area,
    cohorts.sex,
    cohorts.subgroup,
    cohorts.age_start,
    cohorts.cell_id,
    kept(cohorts.sex, 'control_by_sex') as control_sex,
    kept(cohorts.subgroup, 'control_by_subgroup') as control_subgroup,
    coalesce(cohorts.base_population, 0) as base_population,
    cohorts.enumerated_population,
    preliminary.preliminary_net_migration
from cohorts
inner join preliminary_migration as preliminary using (cell_id)
