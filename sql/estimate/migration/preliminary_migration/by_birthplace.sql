-- Net migration of all birthplaces together.
-- Formula: M = net in-migration - net out-migration.
-- Source: Census Bureau (1965).
-- Reads: birthplace_balances, child_woman_migration.
-- Grain: area, sex, subgroup, cohort.
select
    cell_id,
    round_people(in_direction(forward_net_migration, reverse_net_migration))
        as preliminary_net_migration
from birthplace_balances
union all
select
    cell_id,
    round_people(in_direction(forward_net_migration, reverse_net_migration))
        as preliminary_net_migration
from child_woman_migration
