-- What two layers of margins say of the same deaths, in the smallest blocks that both add up to.
-- The shortfall is by how much the parts cannot reach the totals. Half a unit for each figure may
-- be rounding, and parts by age may lack the deaths whose age was not stated.
-- Formula: shortfall = lowest sum of the totals - highest sum of the parts.
-- Source: netmig's own rule.
-- Reads: death_margins, margin_cells.
-- Grain: area as the deaths name it, ordered pair of layers, and block.
-- Explained: it serves the fit and its checks.
with block_keys as (
    select distinct
        blocks.layer,
        blocks.key_id as block_id,
        blocks.cell_count as block_cells,
        cells.key_id,
        cells.layer = blocks.parts_layer as is_part
    from margin_cells as blocks
    inner join margin_cells as cells
        on blocks.kind_id = cells.kind_id
    where cells.layer in (blocks.parts_layer, blocks.totals_layer)
),

sums as (
    select
        margins.member,
        block_keys.layer,
        block_keys.block_id,
        block_keys.is_part,
        block_keys.block_cells,
        min(margins.place) as place,
        count(*) as figures,
        sum(margins.lowest) as lowest,
        if(
            sum(margins.cell_count) = block_keys.block_cells,
            sum(margins.highest),
            'infinity'::double
        ) as highest,
        coalesce(sum(margins.lowest) filter (where margins.is_known), 0) as known,
        coalesce(sum(margins.cell_count) filter (where margins.is_known), 0) as known_cells
    from death_margins as margins
    inner join block_keys on margins.key_id = block_keys.key_id
    group by
        margins.member,
        block_keys.layer,
        block_keys.block_id,
        block_keys.is_part,
        block_keys.block_cells
)

select
    parts.member,
    parts.layer,
    parts.block_id,
    parts.place as parts_place,
    parts.lowest as parts_lowest,
    parts.highest as parts_highest,
    parts.known as parts_known,
    totals.place as totals_place,
    totals.lowest as totals_lowest,
    totals.known_cells = totals.block_cells
    and parts.known_cells between 1 and parts.block_cells - 1 as has_remainder,
    greatest(totals.lowest - parts.highest, 0) as shortfall,
    getvariable('deaths_unit') * (parts.figures + totals.figures) / 2 as rounding,
    plan_layers.unstated_share * totals.lowest as most_unstated
from sums as parts
inner join sums as totals on parts.member = totals.member and parts.block_id = totals.block_id
inner join plan_layers on parts.layer = plan_layers.layer
where parts.is_part and not totals.is_part
