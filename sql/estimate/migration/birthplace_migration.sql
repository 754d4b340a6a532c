-- Each birthplace's natives in each area, survived at that birthplace's rate.
-- Formula: M = P1 - B x r, for each birthplace.
-- Source: Census Bureau (1965).
-- Reads: cohort_terms, national_survival_rates.
-- Grain: area, birthplace, sex, subgroup, cohort.
with residents as (
    select
        terms.area,
        coalesce(plan_birthplaces.area, terms.birthplace) as birthplace,
        terms.sex,
        terms.subgroup,
        terms.age_start,
        coalesce(sum(terms.base_population), 0) as base_population,
        coalesce(sum(terms.enumerated_population), 0) as enumerated_population
    from cohort_terms as terms
    left join plan_birthplaces on terms.birthplace = plan_birthplaces.member
    where not terms.is_national
    group by all
)

select
    residents.*,
    rates.survival_rate,
    if(residents.base_population = 0, 0, residents.base_population * rates.survival_rate)
        as expected_population,
    residents.enumerated_population - expected_population as forward_net_migration,
    coalesce(
        residents.enumerated_population / nullif(rates.survival_rate, 0)
        - residents.base_population,
        forward_net_migration
    ) as reverse_net_migration
from residents
left join national_survival_rates as rates
    on
        label_or_all(residents.birthplace, 'rates_by_birthplace') = rates.birthplace
        and residents.sex = rates.sex
        and residents.subgroup = rates.subgroup
        and residents.age_start = rates.age_start
