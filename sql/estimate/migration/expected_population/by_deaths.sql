-- The people who did not move. In a tiny cell movers' deaths can take this below zero, and it is
-- shown as zero.
-- Formula: E = P1 - M.
-- Source: the vital-statistics method of Young (1978), taken down to cohorts.
-- Reads: balanced_cells, child_woman_migration, cohorts.
-- Grain: area, sex, subgroup, cohort.
select
    cell_id,
    greatest(enumerated_population - net_migration, 0) as expected_population
from balanced_cells
union all
-- Children who are estimated from women have no base, and take E = P1 - M.
select
    children.cell_id,
    cohorts.enumerated_population
    - round_people(in_direction(children.forward_net_migration, children.reverse_net_migration))
        as expected_population
from child_woman_migration as children
inner join cohorts using (cell_id)
