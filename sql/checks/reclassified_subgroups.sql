-- Subgroups whose middle-aged cohorts gained more than moves are likely to explain.
-- Warning: {subgroup seems|subgroups seem} to have gained by reclassification, as when people
-- change how they report their race, and the estimates count that as migration. The damped
-- projection therefore projects each area's total and shares it out, so that the change is not
-- repeated. Hamilton-Perry repeats it at every step.
select
    subgroup,
    round(enumerated_population) as enumerated_population,
    round(expected_population) as expected_population
from reclassified_subgroups
