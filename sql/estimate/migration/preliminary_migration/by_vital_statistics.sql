-- Without ages, the estimate is the vital-statistics total.
-- Formula: M = T.
-- Source: Young (1978).
-- Reads: cohorts, control_totals.
-- Grain: area, sex, subgroup.
select
    cohorts.cell_id,
    totals.vital_net_migration as preliminary_net_migration
from cohorts
inner join control_totals as totals using (area, sex, subgroup)
