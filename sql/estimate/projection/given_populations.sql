-- The figures of the inputs population_latest, projection_controls and group_quarters, summed to
-- the places, classes and ages that the projection has. People of unknown age are prorated.
-- Reads: input group_quarters, input population_latest, input projection_controls.
-- Grain: figure.
with facts as (
    select
        'population_latest' as role,
        *
    from facts_of('population_latest')
    union all
    select
        'projection_controls' as role,
        *
    from facts_of('projection_controls')
    union all
    select
        'group_quarters' as role,
        *
    from facts_of('group_quarters')
),

summed as (
    select
        classes.role,
        classes.kind_id,
        classes.year,
        places.scheme,
        places.place,
        classes.sex,
        classes.subgroup,
        classes.age_start,
        classes.age_end,
        sum(facts.value * places.weight) as stated_population
    from facts
    inner join plan_given_classes as classes
        on
            facts.role = classes.role
            and facts.file_number = classes.file_number
            and facts.sex = classes.fact_sex
            and facts.subgroup = classes.fact_subgroup
            and facts.age_start is not distinct from classes.fact_age
            and facts.period_start is not distinct from classes.fact_date
    inner join plan_given_places as places
        on
            facts.role = places.role
            and facts.file_number = places.file_number
            and facts.area is not distinct from places.code
    group by all
),

prorated as (
    select
        *,
        coalesce(
            sum(stated_population) over all_ages
            / nullif(sum(stated_population) filter (where age_start >= 0) over all_ages, 0),
            1
        ) as proration
    from summed
    window all_ages as (partition by role, kind_id, year, scheme, place, sex, subgroup)
)

select
    row_number() over (order by role, year, kind_id, scheme, place, sex, subgroup, age_start)
        as figure_id,
    role,
    kind_id,
    year,
    scheme,
    place,
    sex,
    subgroup,
    age_start,
    age_end,
    stated_population * proration as population
from prorated
where age_start >= 0
