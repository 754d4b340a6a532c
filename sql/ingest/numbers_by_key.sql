-- The same as numbers.sql, and quicker, where each key has one class and none has a scope.
-- Reads: cells, classes, areas.
select
    classes.class_id,
    cells.line,
    areas.code as area,
    cells.value * classes.sign + 0 as value
from cells
inner join classes using (key)
inner join areas on cells.area = areas.number
