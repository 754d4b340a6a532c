-- Survival over the interval: L(x + t) / L(x), T(w) / T(w - t) for the open group, and
-- L(x) / (n l0) from birth; or the table's ready ratios.
-- Formula: s = L(x + t) / L(x).
-- Source: Young (1978); McInnis (1974).
-- Reads: life_table_years, input life_table.
-- Grain: life table, sex, subgroup, cohort.
-- Explained: by cell_life_table_rates.
with lived as (
    select
        bottom.life_table,
        bottom.sex,
        bottom.subgroup,
        spans.cohort,
        spans.part,
        bottom.has_radix,
        spans.upper_age - spans.lower_age as width,
        bottom.years_above
        - if(spans.upper_age is null and bottom.has_last_ages, 0, top.years_above) as person_years
    from plan_life_spans as spans
    inner join life_table_years as bottom on spans.lower_age = bottom.exact_age
    left join life_table_years as top
        on
            spans.upper_age = top.exact_age
            and bottom.life_table = top.life_table
            and bottom.sex = top.sex
            and bottom.subgroup = top.subgroup
),

ratios as (
    select
        life_table,
        sex,
        subgroup,
        cohort as age_start,
        max(person_years / width) filter (where part = 'born' and has_radix) as survival_from_birth,
        max(person_years) filter (where part = 'after')
        / nullif(max(person_years) filter (where part = 'before'), 0) as survival_from_census
    from lived
    group by life_table, sex, subgroup, cohort
    union all
    select
        classes.life_table,
        classes.sex,
        classes.subgroup,
        plan_cohorts.age_start,
        facts.value as survival_from_birth,
        facts.value as survival_from_census
    from facts_of('life_table') as facts
    inner join plan_life_classes as classes
        on
            coalesce(facts.area, 'nation') = classes.life_table
            and facts.sex = classes.table_sex
            and facts.subgroup = classes.table_subgroup
    inner join plan_cohorts
        on
            facts.age_start = plan_cohorts.age_start
            and facts.age_end is not distinct from plan_cohorts.age_end
    where facts.measure = 'survival_rate' and classes.weight = 1
)

select
    life_table,
    sex,
    subgroup,
    age_start,
    survival_from_birth,
    survival_from_census
from ratios
