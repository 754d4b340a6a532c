-- Groups in which everyone's age is unknown, so that there is no age distribution to prorate by.
-- Give their ages. With unknown_age = "ignore" the population shown would be in no cohort, and the
-- same people at the other census would count as migrants by age.
select
    census,
    area,
    sex,
    subgroup,
    population
from census_counts
where age_start < 0 and population > 0
