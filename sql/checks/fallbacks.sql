-- Control totals that were met by a fallback adjustment, or whose adjustment changed the sign of an
-- estimate.
-- Warning: control {total was|totals were} met by a fallback adjustment, or by one that changed the
-- sign of an estimate.
select
    area,
    sex,
    subgroup,
    gap,
    shared_by
from adjustment_factors
where contains(flags, 'fallback') or contains(flags, 'sign_flipped')
