-- For each candidate sum: its cells, those in which it fails, its largest error, and the bits by
-- which its parts stray from fixed shares.
-- Reads: cells, terms, candidates.
with counts as (
    select
        cells.member,
        cells.cell,
        sum(cells.value) / $step::double as steps
    from cells
    semi join terms using (member)
    group by all
),

sums as (
    select
        terms.id,
        abs(sum(terms.weight * counts.steps)) as error,
        sum(counts.steps) filter (where terms.weight > 0) as whole,
        sum(counts.steps * counts.steps) filter (where terms.weight > 0) as squared,
        sum(terms.share * counts.steps) as crossed
    from counts
    inner join terms using (member)
    group by terms.id, counts.cell
),

spreads as (
    select
        sums.id,
        sums.error,
        candidates.allowed,
        candidates.unit,
        round(sqrt(greatest(
            0,
            sums.squared * (1 - 1e-12)
            - 2 * sums.whole * sums.crossed
            + sums.whole * sums.whole * candidates.squares
        )), 3) as spread
    from sums
    inner join candidates using (id)
)

select
    id,
    count(*) as cell_count,
    count(*) filter (where error > allowed + 1e-3) as wrong,
    max(error) as largest_error,
    sum(distinct log2(greatest(1, spread / greatest(unit, 2 * error)))) as bits
from spreads
group by id
