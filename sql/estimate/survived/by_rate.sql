-- Forward: the count less the expected survivors. Reverse: the count revived to the first census,
-- less the base; a rate of zero revives nobody, and the forward estimate stands in.
-- Grain: area, sex, subgroup, cohort.
select
    area,
    sex,
    subgroup,
    age_start,
    cell_id,
    whole(if(base_population = 0, 0, base_population * survival_rate)) as expected_population,
    enumerated_population - expected_population as forward_net_migration,
    coalesce(
        enumerated_population / nullif(survival_rate, 0) - base_population, forward_net_migration
    ) as reverse_net_migration
from rated_cells
