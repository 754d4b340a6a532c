-- A total at all ages has its births and deaths registered, so only the censuses can put it wrong.
-- Formula: an error in P0 or in P1 counts once. The unbiased M is T, not rounded, less P1 x the
--   nation's coverage rate.
-- Source: netmig's own rule.
-- Reads: cohorts, control_totals, national_balance.
-- Grain: area, sex, subgroup.
-- Explained: its terms are operands in cell_margins.
select
    cohorts.area,
    cohorts.cell_id,
    cohorts.base_population as start_effect,
    cohorts.enumerated_population as end_effect,
    0 as chance_variance,
    0 as model_error,
    0 as level_error,
    totals.population_end - totals.population_start - totals.natural_increase
    - cohorts.enumerated_population * national_balance.coverage_rate as unbiased_net_migration
from cohorts
inner join control_totals as totals using (area, sex, subgroup)
cross join national_balance
