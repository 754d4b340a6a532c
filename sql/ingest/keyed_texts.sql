-- Each cell's text with its heading, area and key. Areas may run across the table.
-- Reads: cells, keys.
select
    cells.line,
    keys.heading,
    coalesce(keys.column_area, cells.area) as area,
    keys.key,
    cells.text
from cells
inner join keys using (row_id, position)
