-- Each cell under every key that is a total of its own.
-- Reads: cells, pairs.
select
    cells.* replace (pairs.total as key),
    pairs.weight,
    pairs.short
from cells
inner join pairs on cells.key = pairs.part
