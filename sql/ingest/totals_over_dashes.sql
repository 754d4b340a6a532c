-- For each kind of dash, whether the totals that hold one are made up by their other parts.
-- Reads: totals, parts.
with sums as (
    select
        area,
        key,
        coalesce(sum(value * weight), 0) as known,
        list(distinct mark) filter (where mark in ($dashes)) as marks
    from parts
    where not short
    group by area, key
)

select distinct
    unnest(sums.marks) as mark,
    abs(totals.value - sums.known) <= 1e-9 * (1 + abs(totals.value)) as is_made_up
from totals
inner join sums using (area, key)
where totals.value is not null and coalesce(totals.mark, 0) < $absent
