-- The cells that files which leave out zeros have no row for, in the areas that they have.
-- Reads: cells, grids.
with areas as (
    select distinct
        file_number,
        area
    from cells
)

select
    min(areas.file_number) as file_number,
    areas.area,
    grids.key,
    0 as value
from areas
inner join grids using (file_number)
anti join cells using (area, key)
group by areas.area, grids.key
