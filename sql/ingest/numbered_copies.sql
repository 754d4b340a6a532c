-- Each cell with its number among those of the same area and key, and the first of them.
-- Reads: cells.
select
    *,
    row_number() over copies as copy_number,
    first((file_number, line, heading)) over copies as first_place,
    first(value) over copies as first_value
from cells
window copies as (partition by area, key order by file_number, line, heading)
