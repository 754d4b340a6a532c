-- Cells that are given more than once, with different values.
-- Reads: cells.
select
    list((file_number, line, heading, value) order by file_number, line, heading) as copies,
    area,
    key
from cells
group by area, key
having min(value) != max(value) or count(value) between 1 and count(*) - 1
