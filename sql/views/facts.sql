-- Each number that was read from an input, with its file and line. Numbers with the same keys are
-- summed to give one cell of the input.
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
