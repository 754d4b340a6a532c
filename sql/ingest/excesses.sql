-- What each total leaves over its parts, and how much of that rounding could explain.
-- Reads: totals, cells, pairs.
with sums as (
    select
        cells.area,
        pairs.total as key,
        sum(cells.value) as known,
        count(*) as part_count,
        coalesce(bool_or(cells.mark > $withheld), false) as gaps,
        coalesce(bool_or(cells.mark = $withheld), false) as withheld
    from cells
    inner join pairs on cells.key = pairs.part
    group by all
)

select
    totals.file_number,
    totals.line,
    totals.heading,
    totals.area,
    totals.value,
    totals.key as total,
    round(totals.value - sums.known, 9) as excess,
    sums.gaps,
    sums.withheld,
    $grain::double * (sums.part_count + 1) / 2 as allowed
from totals
inner join sums using (area, key)
