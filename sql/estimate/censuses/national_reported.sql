-- The components of the nation at both censuses, as reported.
-- Reads: input national_end, input national_start.
-- Grain: one fact.
-- Explained: it has no arithmetic.
with facts as (
    select
        'start' as census,
        *
    from facts_of('national_start')
    union all
    select
        'end' as census,
        *
    from facts_of('national_end')
)

select
    census,
    coalesce(area, 'all') as area,
    birthplace,
    sex,
    subgroup,
    age_start,
    age_end,
    value as population,
    flag as flags
from facts
