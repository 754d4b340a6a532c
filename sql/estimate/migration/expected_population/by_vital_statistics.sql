-- Without ages, the expected population is the first census plus natural increase.
-- Formula: E = P1 - T.
-- Source: Young (1978).
-- Reads: cohorts, control_totals.
-- Grain: area, sex, subgroup.
select
    cohorts.cell_id,
    totals.population_end - totals.vital_net_migration as expected_population
from cohorts
inner join control_totals as totals using (area, sex, subgroup)
