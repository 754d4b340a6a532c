-- What the cells with one key, file, heading and mark have in common. A key that is a term of
-- several subgroups has a class for each.
-- Reads: details, outputs, headings, marks.
with kinds as (
    select
        file_number,
        key,
        heading,
        mark,
        min(line) as first_line
    from details
    group by all
)

select
    row_number() over (
        order by kinds.file_number, kinds.key, kinds.heading, kinds.mark, outputs.subgroup
    ) as class_id,
    kinds.* exclude (heading),
    kinds.heading as heading_id,
    headings.text as heading,
    marks.flag,
    outputs.* exclude (key)
from kinds
inner join outputs using (key)
left join headings using (heading)
left join marks using (mark)
