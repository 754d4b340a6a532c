-- National cohorts that have people at the second census and had none before. All of them count as
-- migrants, so see that the censuses' categories and the births match.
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
