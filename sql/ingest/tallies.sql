-- What the search for totals knows of each member: sums that add up as the members do.
-- Reads: counts.
select
    member,
    sum(steps * (hash(cell) >> 44)::bigint) as mark,
    sum(steps) as size,
    sum(steps * (cell % 3 = 0)::integer) as first_third,
    sum(steps * (cell % 3 = 1)::integer) as second_third
from counts
where steps is not null
group by member
