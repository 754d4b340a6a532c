-- Without ages, the expected population is the first census plus natural increase.
-- Grain: area, sex, subgroup.
select
    cohorts.area,
    cohorts.sex,
    cohorts.subgroup,
    cohorts.age_start,
    cohorts.cell_id,
    totals.population_end - totals.vital_net_migration as expected_population,
    totals.vital_net_migration as forward_net_migration,
    totals.vital_net_migration as reverse_net_migration
from cohorts
inner join control_totals as totals using (area, sex, subgroup)
