-- The cells, without the age groups that each pattern of ages has no use for.
-- Reads: cells, patterns, series, unused.
with dropped as (
    select
        patterns.area,
        series.key
    from patterns
    inner join series using (series_id)
    inner join unused using (of_details, ages, age)
)

select cells.*
from cells
anti join dropped using (area, key)
