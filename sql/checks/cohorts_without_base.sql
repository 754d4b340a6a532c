-- National cohorts that have people at the second census but no base population.
-- Warning: national {cohort has|cohorts have} people at the second census but no base population,
-- so all of those people count as migrants. Check that both censuses and the births use the same
-- categories.
select
    rates.birthplace,
    rates.sex,
    rates.subgroup,
    age_groups.age,
    rates.enumerated_population
from national_survival_rates as rates
inner join age_groups on rates.age_start = age_groups.age_start
where
    coalesce(rates.base_population, 0) = 0
    and rates.enumerated_population - coalesce(rates.net_immigration, 0) > 0
