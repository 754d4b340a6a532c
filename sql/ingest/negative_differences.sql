-- The cells of subgroups that are differences of categories, and come to less than nobody.
-- Reads: cells, classes.
with outputs as (
    select distinct
        key,
        scope,
        birthplace,
        sex,
        subgroup,
        age_start,
        period_start,
        sign
    from classes
)

select
    arg_max(cells.file_number, outputs.sign) as file_number,
    arg_max(cells.line, outputs.sign) as line,
    arg_max(cells.heading, outputs.sign) as heading,
    cells.area,
    arg_max(cells.key, outputs.sign) as key,
    outputs.subgroup,
    sum(cells.value * outputs.sign) as value
from cells
inner join outputs using (key)
group by
    cells.area,
    outputs.scope,
    outputs.birthplace,
    outputs.sex,
    outputs.subgroup,
    outputs.age_start,
    outputs.period_start
having sum(cells.value * outputs.sign) < -1e-6
