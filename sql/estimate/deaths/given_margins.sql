-- Every registered figure, as bounds on the sum of some cells. The bounds are equal unless the
-- figure is suppressed or missing.
-- Reads: area_members, margin_cells, input deaths.
-- Grain: area as the deaths name it, and margin.
with margin_keys as (
    select distinct
        key_id,
        layer,
        margin_sex,
        margin_subgroup,
        age_start,
        age_end,
        period_start,
        period_end,
        cell_count
    from margin_cells
    where parts_layer is null
)

select
    figures.area as member,
    margin_keys.key_id,
    margin_keys.layer,
    margin_keys.period_start,
    margin_keys.cell_count,
    min({ 'file_number': figures.file_number, 'line': figures.line }) as place,
    greatest(sum(coalesce(figures.lowest, '-infinity'::double)), 0) as lowest,
    sum(coalesce(figures.highest, 'infinity'::double)) as highest,
    bool_and(coalesce(figures.lowest = figures.highest, false)) as is_known
from margins_of('deaths') as figures
inner join margin_keys
    on
        figures.sex = margin_keys.margin_sex
        and figures.subgroup = margin_keys.margin_subgroup
        and figures.age_start is not distinct from margin_keys.age_start
        and figures.age_end is not distinct from margin_keys.age_end
        and figures.period_start is not distinct from margin_keys.period_start
        and figures.period_end is not distinct from margin_keys.period_end
where figures.area in (select area_members.member from area_members)
group by all
