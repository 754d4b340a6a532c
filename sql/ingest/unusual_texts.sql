-- The distinct texts that are not plain numbers. Counts repeat, so they are matched after grouping.
-- Matching an aggregate stops DuckDB from moving the filter back to every row.
-- Reads: texts.
select text
from texts
group by text
having not regexp_full_match(any_value(text), $plain)
