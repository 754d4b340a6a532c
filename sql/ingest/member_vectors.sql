-- Each member's counts in the same few cells, which are chosen as if at random.
-- Reads: cells.
select
    member,
    dense_rank() over (order by hash(cell)) - 1 as place,
    sum(value) / $step::double as steps
from cells
group by member, cell
qualify place < $length
