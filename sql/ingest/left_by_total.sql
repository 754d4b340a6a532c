-- Where a total stands, and what it leaves over its known parts.
-- Reads: cells.
select
    min((file_number, line, heading)) filter (where key = $total) as place,
    sum(value) filter (where key = $total)
    - coalesce(sum(value) filter (where key in ($parts)), 0) as people
from cells
where area = $area and coalesce(mark, 0) < $absent
