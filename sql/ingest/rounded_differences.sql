-- The differences again, where each figure may have been moved anywhere within a `width`. Offices
-- round large figures further, so a large total with one more zero may be half of that off.
-- Reads: differences.
select
    * replace (
        wrong
        and abs(excess)
        > allowed / $grain * $width
        + if(value % (10 * $step) = 0 and abs(value) >= 1000 * $step, 5 * $step, 0) as wrong
    )
from differences
