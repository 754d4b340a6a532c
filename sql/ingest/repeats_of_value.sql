-- Where a value first stands, how often it does, and the largest of the other values.
-- Reads: cells.
select
    min((file_number, line, heading)) filter (where value = $value) as place,
    count(*) filter (where value = $value) as repeats,
    max(abs(value)) filter (where value != $value) as largest_other
from cells
