-- The survived cells and the children, whose expected population is their count less migration.
-- Grain: area, sex, subgroup, cohort.
select * from survived_cells
union all
select
    cohorts.area,
    cohorts.sex,
    cohorts.subgroup,
    cohorts.age_start,
    cohorts.cell_id,
    cohorts.enumerated_population
    - whole(directed(children.forward_net_migration, children.reverse_net_migration))
        as expected_population,
    children.forward_net_migration,
    children.reverse_net_migration
from child_woman_migration as children
inner join cohorts using (cell_id)
