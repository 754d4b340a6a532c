-- Every figure of deaths, with its bounds. A cell that no total holds keeps the value that the
-- study filled it with. A suppressed count is at least 1 where zeros are shown. A figure that adds
-- up several categories must have them all.
-- Reads: figures, gaps, filled, terms, areas, headings.
with judged as (
    select
        figures.*,
        gaps.most_hidden,
        gaps.is_gap and filled.line is null as is_hidden,
        bool_or(figures.value = 0 and figures.mark is null and figures.line is not null)
            over (partition by figures.file_number) as shows_zeros
    from figures
    left join gaps on figures.file_number = gaps.file_number and figures.mark = gaps.mark
    left join filled
        on
            figures.file_number = filled.file_number
            and figures.line = filled.line
            and figures.heading is not distinct from filled.heading
),

bounded as (
    select
        *,
        if(is_hidden, if(shows_zeros and most_hidden > 0, 1, 0), value) as fewest,
        if(is_hidden, most_hidden, value) as most
    from judged
)

select
    bounded.file_number,
    bounded.line,
    headings.text as heading,
    areas.code as area,
    terms.sex,
    terms.subgroup,
    terms.age_start,
    terms.age_end,
    terms.period_start,
    terms.period_end,
    if(terms.sign > 0, bounded.fewest, bounded.most) * terms.sign + 0 as lowest,
    if(terms.sign > 0, bounded.most, bounded.fewest) * terms.sign + 0 as highest
from bounded
inner join terms using (key)
inner join areas on bounded.area = areas.number
left join headings using (heading)
qualify count(distinct bounded.key) over (partition by areas.code, terms.margin) = terms.term_count
