-- The ages for which each area has figures, in each series of keys that differ only in age.
-- Where a file leaves out empty cells, an empty broad group is no evidence.
-- Reads: cells, series.
select
    cells.area,
    series.series_id,
    min((cells.file_number, cells.line, cells.area)) as place,
    bool_and(series.is_detail) and cells.area not in ($other_areas) as of_details,
    coalesce(
        list_sort(list(distinct series.age) filter (
            where coalesce(cells.mark, 0) not in ($missing_marks)
            and (
                cells.value is distinct from 0
                or not (
                    cells.file_number in ($sparse_files)
                    or cells.file_number in ($missing_zero_files)
                )
            )
        )),
        []
    ) as ages
from cells
inner join series using (key)
group by cells.area, series.series_id
