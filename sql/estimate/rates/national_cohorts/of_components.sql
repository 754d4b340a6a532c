-- The nation as the sum of its components, or of the areas by birthplace.
-- Reads: cohort_terms.
-- Grain: birthplace, sex, subgroup, cohort.
-- Explained: by national_survival_rates.
select
    label_or_all(coalesce(plan_birthplaces.area, terms.birthplace), 'rates_by_birthplace')
        as birthplace,
    terms.sex,
    terms.subgroup,
    terms.age_start,
    sum(terms.base_population) as base_population,
    sum(terms.enumerated_population) as enumerated_population,
    sorted_flags(string_agg(terms.flags) filter (where terms.is_national)) as flags
from cohort_terms as terms
left join plan_birthplaces on terms.birthplace = plan_birthplaces.member
where terms.is_national = (getvariable('nation') = 'components')
group by all
