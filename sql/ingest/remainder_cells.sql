-- The excesses of totals, as cells under the keys that they are given.
-- Reads: excesses.
select
    file_number,
    line,
    heading,
    area,
    target as key,
    excess as value,
    $remainder as mark
from excesses
where excess > 0
