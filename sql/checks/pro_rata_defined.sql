-- Totals whose preliminary estimates sum to zero, which no multiple can bring to the total. Set
-- adjustment = "plus_minus", which is made for estimates of both signs.
select
    area,
    sex,
    subgroup,
    gap
from adjustment_factors
where factor is null and shared_by = 'pro_rata'
