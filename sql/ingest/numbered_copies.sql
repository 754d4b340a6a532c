-- Each cell with its place among those of the same area and key.
-- Reads: cells.
select
    *,
    row_number() over (partition by area, key order by file_number, line, heading) as copy_number
from cells
