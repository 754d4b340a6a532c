-- Totals that needed an adjustment of over half their cells' absolute sum. Their estimates by age
-- owe much to the adjustment.
select
    area,
    sex,
    subgroup,
    gap,
    shared_by,
    factor
from adjustment_factors
where contains(flags, 'large_factor')
