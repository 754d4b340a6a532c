-- A total at all ages has its deaths registered, so only the censuses can put it wrong.
-- Reads: cohorts.
-- Grain: area, sex, subgroup.
-- Explained: its terms are operands in cell_margins.
select
    area,
    cell_id,
    enumerated_population,
    base_population as survivors,
    0 as chance_variance,
    0 as mortality_error
from cohorts
