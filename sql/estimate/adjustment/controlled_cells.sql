-- Each cell's preliminary estimate and people, with the keys of the total that controls it.
-- Reads: cohorts, preliminary_migration.
-- Grain: area, sex, subgroup, cohort.
-- Explained: it has no arithmetic.
select
    cohorts.area,
    cohorts.sex,
    cohorts.subgroup,
    cohorts.age_start,
    cohorts.cell_id,
    label_or_all(cohorts.sex, 'control_by_sex') as control_sex,
    label_or_all(cohorts.subgroup, 'control_by_subgroup') as control_subgroup,
    coalesce(cohorts.base_population, 0) as base_population,
    cohorts.enumerated_population,
    preliminary.preliminary_net_migration
from cohorts
inner join preliminary_migration as preliminary using (cell_id)
