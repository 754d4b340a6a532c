-- Totals whose gap was shared by a fallback, or whose adjustment flipped signs.
select
    area,
    sex,
    subgroup,
    gap,
    shared_by
from adjustment_factors
where contains(flags, 'fallback') or contains(flags, 'sign_flipped')
