-- The absent cells within a known total, as withheld. A year is left out if it has no row in an
-- area whose gaps are otherwise shown: the area did not exist then, as after a merger.
-- Reads: cells, covered, periods.
with showing_gaps as (
    select distinct area from cells
    where mark = $withheld
),

existing as (
    select distinct
        cells.area,
        periods.period
    from cells
    inner join periods using (key)
)

select
    covered.file_number,
    covered.line,
    covered.area,
    covered.key,
    0 as value,
    $withheld as mark
from covered
anti join cells using (area, key)
left join periods on covered.key = periods.key
left join showing_gaps on covered.area = showing_gaps.area
left join existing on covered.area = existing.area and periods.period = existing.period
where
    covered.expected
    and (periods.period is null or showing_gaps.area is null or existing.area is not null)
