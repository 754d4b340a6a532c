-- Control totals whose preliminary estimates sum to zero, so that no pro rata factor can make them
-- meet the total. Set adjustment = "plus_minus", which is designed for estimates of both signs.
select
    area,
    sex,
    subgroup,
    gap
from adjustment_factors
where factor is null and shared_by = 'pro_rata'
