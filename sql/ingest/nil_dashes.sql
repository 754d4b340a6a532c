-- The kinds of dash whose every cell is held by a total, and by none that its other parts fail to
-- make up.
-- Reads: totals, parts, details.
with held as (
    select
        area,
        key,
        mark,
        line,
        heading,
        coalesce(sum(value * weight) over (partition by area, key, of_areas), 0) as known
    from parts
    where not short
    qualify mark in ($dashes)
),

judged as (
    select
        held.mark,
        held.line,
        held.heading,
        bool_and(abs(totals.value - held.known) <= 1e-9 * (1 + totals.value)) as is_nil
    from held
    inner join totals using (area, key)
    where totals.value is not null and coalesce(totals.mark, 0) < $absent
    group by all
)

select
    details.mark,
    count(*) as cell_count,
    min(details.file_number) as file_number
from details
left join judged using (mark, line, heading)
where details.mark in ($dashes)
group by details.mark
having bool_and(coalesce(judged.is_nil, false))
