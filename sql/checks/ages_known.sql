-- Classes in which everyone's age is unknown, so that there is nothing to prorate by. Give their
-- ages, or set unknown_age = "ignore".
select
    census,
    area,
    sex,
    subgroup,
    population
from census_counts
where age_start < 0 and population > 0
