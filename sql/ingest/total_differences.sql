-- The totals that differ from their parts. Parts that are suppressed or missing are unknown, so
-- the others need only not exceed the total. Rounding explains half a step for each figure.
-- Reads: totals, parts.
with sums as (
    select
        area,
        key,
        count(*) as part_count,
        bool_or(short) as short,
        sum(value * weight) filter (where coalesce(mark, 0) <= $absent) as known,
        sum(value * weight) as filled,
        bool_or(mark > $absent) as gaps,
        bool_or(mark = $withheld) as withheld,
        min((file_number, line)) as first_part
    from parts
    group by area, key
),

compared as (
    select
        totals.*,
        sums.first_part,
        coalesce(sums.known, 0) as known,
        totals.value - coalesce(sums.known, 0) as excess,
        totals.value - coalesce(sums.filled, 0) as unfilled,
        coalesce(sums.short, false) as short,
        coalesce(sums.gaps, false) as gaps,
        coalesce(sums.withheld, false) as withheld,
        $grain::double * (coalesce(sums.part_count, 0) + 1) / 2 as allowed,
        totals.file_number in ($ignored_files) as ignored
    from totals
    left join sums using (area, key)
    where coalesce(totals.mark, 0) < $absent
)

select
    *,
    excess < -allowed or (excess > allowed and not short and not gaps) as wrong
from compared
where abs(excess) > 1e-9 * (1 + abs(value)) and not (gaps and $signed)
