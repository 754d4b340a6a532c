-- Women's net migration by survival, which their children's estimates need before the other cells'.
-- Formula: forward M = P1 - B x r; reverse M = P1 / r - B.
-- Source: Census Bureau (1965).
-- Reads: rated_cells.
-- Grain: area, subgroup, cohort.
-- Explained: by child_woman_migration.
select
    cell_id,
    enumerated_population
    - round_people(if(base_population = 0, 0, base_population * survival_rate))
        as forward_net_migration,
    coalesce(
        enumerated_population / nullif(survival_rate, 0) - base_population, forward_net_migration
    ) as reverse_net_migration
from rated_cells
where sex = 'female'
