-- The cells that a known total holds, each with the narrowest such total.
-- Reads: totals, pairs.
select
    totals.area,
    pairs.part as key,
    min(pairs.level) as level,
    bool_or(pairs.expected) as expected,
    arg_min(totals.file_number, pairs.level) as file_number,
    arg_min(totals.line, pairs.level) as line
from totals
inner join pairs on totals.key = pairs.total
group by all
