-- Net migration by survival. Forward, it is the count less the expected survivors. In reverse, it
-- is the count revived to the first census, less the base.
-- Formula: forward M = P1 - E; reverse M = P1 / r - B; or their mean.
-- Source: Census Bureau (1965), Table A; Young (1978).
-- Reads: child_woman_migration, expected_population, rated_cells.
-- Grain: area, sex, subgroup, cohort.
select
    cells.cell_id,
    round_people(in_direction(
        cells.enumerated_population - expected.expected_population,
        -- A rate of zero revives nobody, and the forward estimate stands in.
        coalesce(
            cells.enumerated_population / nullif(cells.survival_rate, 0) - cells.base_population,
            cells.enumerated_population - expected.expected_population
        )
    )) as preliminary_net_migration
from rated_cells as cells
inner join expected_population as expected using (cell_id)
union all
select
    cell_id,
    round_people(in_direction(forward_net_migration, reverse_net_migration))
        as preliminary_net_migration
from child_woman_migration
