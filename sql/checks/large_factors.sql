-- Control totals whose adjustment changed the estimates by more than half the sum of their absolute
-- values.
-- Warning: control {total needs|totals need} an adjustment of more than half the sum of the
-- absolute estimates, so the estimates by age depend heavily on it. Check the births and deaths.
-- Pro rata adjustment also does this wherever gains and losses nearly cancel.
select
    area,
    sex,
    subgroup,
    gap,
    shared_by,
    factor
from adjustment_factors
where contains(flags, 'large_factor')
