-- The cells of subgroups that are differences of categories, and come to less than nobody.
-- Reads: details, outputs.
select
    arg_max(details.file_number, outputs.sign) as file_number,
    arg_max(details.line, outputs.sign) as line,
    arg_max(details.heading, outputs.sign) as heading,
    details.area,
    arg_max(details.key, outputs.sign) as key,
    outputs.subgroup,
    sum(details.value * outputs.sign) as value
from details
inner join outputs using (key)
group by
    details.area,
    outputs.scope,
    outputs.birthplace,
    outputs.sex,
    outputs.subgroup,
    outputs.age_start,
    outputs.period_start
having sum(details.value * outputs.sign) < -1e-6
