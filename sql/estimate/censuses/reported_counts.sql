-- Both censuses on the common areas, and the nation's components, in the study's classes.
-- Reads: national_scaled, input population_end, input population_start.
-- Grain: one fact.
with areas_counted as (
    select
        'start' as census,
        *
    from common_area_facts_of('population_start')
    union all
    select
        'end' as census,
        *
    from common_area_facts_of('population_end')
)

select
    census,
    false as is_national,
    area,
    label_or_all(birthplace, 'by_birthplace') as birthplace,
    label_or_all(sex, 'by_sex') as sex,
    label_or_all(subgroup, 'by_subgroup') as subgroup,
    age_start,
    age_end,
    value as population,
    flags
from areas_counted
union all
select
    census,
    true as is_national,
    area,
    label_or_all(birthplace, 'rates_by_birthplace') as birthplace,
    label_or_all(sex, 'by_sex') as sex,
    label_or_all(subgroup, 'nation_by_subgroup') as subgroup,
    age_start,
    age_end,
    population,
    flags
from national_scaled
where
    not exists (select 1 from plan_natives)
    or birthplace in (select plan_natives.birthplace from plan_natives)
