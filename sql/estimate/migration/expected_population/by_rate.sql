-- Survivors expected at the second census had nobody moved.
-- Formula: E = B x r.
-- Source: Census Bureau (1965), Table A; Young (1978), Table C.
-- Reads: child_woman_migration, cohorts, rated_cells.
-- Grain: area, sex, subgroup, cohort.
select
    cell_id,
    round_people(if(base_population = 0, 0, base_population * survival_rate)) as expected_population
from rated_cells
union all
-- Children who are estimated from women have no base, and take E = P1 - M.
select
    children.cell_id,
    cohorts.enumerated_population
    - round_people(in_direction(children.forward_net_migration, children.reverse_net_migration))
        as expected_population
from child_woman_migration as children
inner join cohorts using (cell_id)
