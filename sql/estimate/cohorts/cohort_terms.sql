-- All that goes into the estimated cohorts: both censuses, and births.
-- Reads: birth_terms, census_terms.
-- Grain: one count or fact, and cohort.
-- Explained: it has no arithmetic.
select
    is_national,
    area,
    birthplace,
    sex,
    subgroup,
    age_start,
    null as births,
    if(census = 'start', population, null) as base_population,
    if(census = 'end', population, null) as enumerated_population,
    flags
from census_terms
where age_start in (select plan_cohorts.age_start from plan_cohorts)
union all
select
    is_national,
    area,
    birthplace,
    sex,
    subgroup,
    age_start,
    births,
    births as base_population,
    null as enumerated_population,
    flags
from birth_terms
where
    age_start in (
        select plan_cohorts.age_start from plan_cohorts
        where plan_cohorts.base_from in ('births', 'births_and_census')
    )
    and sex in (select plan_classes.sex from plan_classes)
