-- One cell for each area and key, where several are to be added up.
-- Reads: cells.
select
    min(file_number) as file_number,
    min(line) as line,
    min(heading) as heading,
    area,
    key,
    sum(value) as value,
    max(mark) as mark
from cells
group by area, key
