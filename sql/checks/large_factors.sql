-- Totals whose adjustment moved their cells by over half their absolute sum. Their estimates by age
-- owe much to the adjustment. Pro rata does this wherever gains and losses nearly cancel, and
-- plus-minus does not.
select
    area,
    sex,
    subgroup,
    gap,
    shared_by,
    factor
from adjustment_factors
where contains(flags, 'large_factor')
