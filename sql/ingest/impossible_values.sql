-- The cells that have no value, or one that is out of bounds or a code for a missing value. Text
-- that is no number is a fault even in a total.
-- Reads: cells, limits, every_cell.
select cells.*
from cells
inner join limits using (key)
where
    cells.value is null
    or cells.value not between $lowest and limits.highest
    or (cells.value in ($fillers) and cells.mark is distinct from $corrected)
union
select *
from every_cell
where mark in ($unreadable_marks) and area not in ($unwanted_areas)
