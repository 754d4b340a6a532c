-- A total at all ages has its births and deaths registered, so only the censuses can put it wrong.
-- Formula: an error in P0 or in P1 counts once.
-- Source: netmig's own rule.
-- Reads: cohorts, national_balance, preliminary_migration.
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
    preliminary.preliminary_net_migration
    - cohorts.enumerated_population * national_balance.coverage_rate as unbiased_net_migration
from cohorts
inner join preliminary_migration as preliminary using (cell_id)
cross join national_balance
