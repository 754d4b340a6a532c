-- People expected at the second census had nobody moved, of all birthplaces together.
-- Formula: E = P1 - forward M.
-- Source: Census Bureau (1965).
-- Reads: birthplace_balances, child_woman_migration, cohorts.
-- Grain: area, sex, subgroup, cohort.
select
    cell_id,
    round_people(expected_population) as expected_population
from birthplace_balances
union all
-- Children who are estimated from women have no base, and take E = P1 - M.
select
    children.cell_id,
    cohorts.enumerated_population
    - round_people(in_direction(children.forward_net_migration, children.reverse_net_migration))
        as expected_population
from child_woman_migration as children
inner join cohorts using (cell_id)
