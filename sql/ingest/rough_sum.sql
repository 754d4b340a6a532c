-- The sum of those texts that are numbers, without the marks that group their thousands.
-- Reads: texts.
select
    coalesce(
        sum(try_cast(replace(regexp_replace(text, $grouping, '', 'g'), ',', '.') as double)), 0
    ) as total
from texts
