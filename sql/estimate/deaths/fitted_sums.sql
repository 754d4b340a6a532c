-- The sums that the fit must meet, with the cells of each. They are the margins, and the remainders
-- that known totals leave for the cells without a known figure. A remainder follows from the
-- margins, but the fit would take thousands of rounds to find a small one beside large figures.
-- Formula: remainder = total - known parts, within the bounds of the other parts.
-- Source: netmig's own rule.
-- Reads: death_margins, margin_cells, margin_comparisons.
-- Grain: area as the deaths name it, layer, and cell of the fit.
-- Explained: by cohort_deaths.
with given as (
    select
        margins.member,
        margins.layer,
        margins.key_id,
        cells.kind_id,
        margins.lowest,
        margins.highest,
        margins.is_known
    from death_margins as margins
    inner join margin_cells as cells on margins.key_id = cells.key_id
),

remainders as (
    select
        blocks.member,
        blocks.layer,
        cells.key_id,
        cells.kind_id,
        cells.parts_layer,
        least(greatest(blocks.totals_lowest, blocks.parts_lowest), blocks.parts_highest)
        - blocks.parts_known as remainder
    from margin_comparisons as blocks
    inner join margin_cells as cells on blocks.block_id = cells.key_id
    where blocks.has_remainder
)

select
    member,
    layer,
    key_id,
    kind_id,
    lowest,
    highest,
    is_known,
    false as is_remainder
from given
union all
select
    remainders.member,
    remainders.layer,
    remainders.key_id,
    remainders.kind_id,
    remainders.remainder as lowest,
    remainders.remainder as highest,
    true as is_known,
    true as is_remainder
from remainders
anti join given
    on
        remainders.member = given.member
        and remainders.parts_layer = given.layer
        and remainders.kind_id = given.kind_id
        and given.is_known
