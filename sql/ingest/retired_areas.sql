-- The areas that are no totals of those whose codes they begin, since one had ceased to have any
-- figures but zeros before the other began to: 12, which became 121 and 122.
-- Reads: cells, periods, pairs.
with lives as (
    select
        cells.area,
        min(if(cells.value = 0, null, coalesce(periods.period_start, '-infinity'))) as first_day,
        max(if(cells.value = 0, null, coalesce(periods.period_end, 'infinity'))) as last_day
    from cells
    inner join periods using (key)
    group by cells.area
)

select pairs.code
from pairs
inner join lives as totals on pairs.total = totals.area
inner join lives as parts on pairs.part = parts.area
group by pairs.code
having
    bool_or(coalesce(totals.first_day, parts.first_day) is not null)
    and count(*) filter (
        where totals.first_day <= parts.last_day and parts.first_day <= totals.last_day
    ) = 0
