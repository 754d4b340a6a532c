-- Pairs of one area's cells that differ only in their periods, which overlap.
-- Reads: details, pairs.
select
    later.file_number,
    later.line,
    later.heading,
    later.area,
    later.key,
    pairs.period,
    (earlier.file_number, earlier.line) as earlier_place
from pairs
inner join details as earlier on pairs.earlier_key = earlier.key
inner join details as later on pairs.later_key = later.key and earlier.area = later.area
