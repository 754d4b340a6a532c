-- Every estimate is multiplied by the same number.
-- Grain: area, sex, subgroup, cohort.
select
    *,
    preliminary_net_migration as weight
from controlled_cells
