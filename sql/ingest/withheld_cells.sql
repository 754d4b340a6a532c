-- The cells, with those that a known total holds marked as withheld if they have no figure, and
-- added as withheld if they have no row. A year is left out if it has no row in an area whose gaps
-- are otherwise shown: the area did not exist then, as after a merger.
-- Reads: cells, covered, periods.
with judged as (
    select
        cells.*,
        covered.key is not null and (
            cells.mark in ($suppressed_marks)
            or (cells.mark in ($missing_marks) and cells.file_number not in ($missing_zero_files))
        ) as is_withheld
    from cells
    left join covered on cells.area = covered.area and cells.key = covered.key
),

showing_gaps as (
    select distinct area from judged
    where is_withheld
),

existing as (
    select distinct
        cells.area,
        periods.period
    from cells
    inner join periods using (key)
)

select
    file_number,
    line,
    heading,
    area,
    key,
    if(is_withheld, 0, value) as value,
    if(is_withheld, $withheld, mark) as mark
from judged
union all
select
    covered.file_number,
    covered.line,
    null as heading,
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
    and not $absent_is_zero
    and (periods.period is null or showing_gaps.area is null or existing.area is not null)
