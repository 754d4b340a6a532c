-- The differences again, where each figure may have been moved anywhere within a `width`. Offices
-- round large figures further, so a total that ends in one more zero may be half of that off.
-- Reads: differences.
select
    * replace (
        wrong
        and abs(excess)
        > allowed / $grain * $width + if(value % (10 * $step) = 0, 5 * $step, 0) as wrong
    )
from differences
