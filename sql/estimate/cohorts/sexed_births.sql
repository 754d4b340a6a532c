-- Births by cohort. Those without sex are split by the sex ratio at birth.
-- Formula: boys = births x ratio / (1 + ratio); girls = births / (1 + ratio).
-- Source: the usual split.
-- Reads: areas, input births, input national_births.
-- Grain: one fact, cohort and sex.
with births as (
    select
        false as is_national,
        *
    from events_of('births')
    where area in (select areas.area from areas)
    union all
    select
        true as is_national,
        *
    from events_of('national_births')
),

sexes as (
    select
        'male' as sex,
        getvariable('sex_ratio_at_birth') / (1 + getvariable('sex_ratio_at_birth')) as share
    union all
    select
        'female' as sex,
        1 / (1 + getvariable('sex_ratio_at_birth')) as share
)

select
    births.is_national,
    coalesce(births.area, 'all') as area,
    label_or_all(if(births.birthplace = 'all', births.area, births.birthplace), 'by_birthplace')
        as birthplace,
    label_or_all(coalesce(sexes.sex, births.sex), 'by_sex') as sex,
    if(
        births.is_national,
        label_or_all(births.subgroup, 'nation_by_subgroup'),
        label_or_all(births.subgroup, 'by_subgroup')
    ) as subgroup,
    births.age_start,
    births.events * coalesce(sexes.share, 1) as births,
    join_flags(births.flags, if(sexes.sex is null, null, 'births_sex_assumed')) as flags
from births
left join sexes on getvariable('by_sex') and births.sex = 'all'
