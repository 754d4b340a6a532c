-- Each cell under every area that is a total of its own.
-- Reads: cells, pairs.
select
    cells.* replace (pairs.total as area),
    pairs.weight,
    pairs.short
from cells
inner join pairs on cells.area = pairs.part
