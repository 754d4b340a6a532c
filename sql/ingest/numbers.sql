-- Each cell's value, line and area, under each of its classes. Adding 0 turns -0 into 0.
-- Reads: cells, classes, areas.
select
    classes.class_id,
    cells.line,
    coalesce(classes.scope, areas.code) as area,
    cells.value * classes.sign + 0 as value
from cells
inner join classes
    on
        cells.file_number = classes.file_number
        and cells.key = classes.key
        and cells.heading is not distinct from classes.heading_id
        and cells.mark is not distinct from classes.mark
inner join areas on cells.area = areas.number
