-- The areas whose totals exceed their parts, and the totals that are too far off for that to be
-- people of unknown age or sex.
-- Reads: excesses.
select
    count(distinct area) filter (where excess > allowed) as areas,
    count(*) filter (
        where excess < -allowed or excess > greatest(allowed, $largest_share * value)
    ) as far_off
from excesses
where not gaps
