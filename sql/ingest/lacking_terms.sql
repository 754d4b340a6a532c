-- The cells that add up several labels, and have no row for one of them.
-- Reads: cells, term_counts.
select
    min(cells.file_number) as file_number,
    min(cells.line) as line,
    cells.area,
    cells.key
from cells
inner join term_counts using (key)
group by cells.area, cells.key
having count(*) < min(term_counts.terms)
