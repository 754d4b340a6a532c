-- A summary of the cells that share a file, key, heading and mark.
-- Reads: cells.
select
    file_number,
    key,
    heading,
    mark,
    min(line) as first_line,
    count(*) as cell_count,
    count(*) - count(value) as blanks,
    coalesce(sum(value), 0) as total,
    coalesce(min(value), 0) as lowest,
    coalesce(max(value), 0) as highest
from cells
group by file_number, key, heading, mark
