-- Arrivals without the departures of the same labels, and departures without the arrivals.
-- Reads: cells, directions.
select
    min(cells.file_number) as file_number,
    min(cells.line) as line,
    cells.area,
    min(cells.key) as key,
    min(directions.direction) as direction
from cells
inner join directions using (key)
group by cells.area, directions.net
having count(distinct directions.direction) = 1
