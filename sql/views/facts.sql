-- Each number that was read, with its file and line. A cell of an input is the sum of the facts
-- with its keys.
select
    numbers.dataset_id,
    classes.file_number,
    numbers.line,
    classes.heading,
    numbers.area,
    classes.birthplace,
    classes.sex,
    classes.subgroup,
    classes.age_start,
    classes.age_end,
    classes.period_start,
    classes.period_end,
    classes.measure,
    numbers.value,
    classes.flag
from input.numbers as numbers
inner join input.classes as classes
    on numbers.dataset_id = classes.dataset_id and numbers.class_id = classes.class_id
