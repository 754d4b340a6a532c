-- The cells, with those that have no figure but are within a known total marked as withheld.
-- Reads: cells, covered.
with judged as (
    select
        cells.*,
        covered.key is not null and (
            cells.mark in ($suppressed_marks)
            or (cells.mark in ($missing_marks) and cells.file_number not in ($zero_files))
        ) as is_withheld
    from cells
    left join covered on cells.area = covered.area and cells.key = covered.key
)

select
    file_number,
    line,
    heading,
    area,
    key,
    if(is_withheld, 0, value) as value,
    if(is_withheld, $withheld, mark) as mark
from judged
