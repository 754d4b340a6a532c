-- Births without subgroup are split as the area's children under five are at both censuses
-- together; with no such children, as all its people are; with nobody, evenly.
-- Grain: one fact, cohort, sex and subgroup.
with people as (
    select
        is_national,
        if(is_national, 'all', area) as area,
        subgroup,
        coalesce(sum(population) filter (where age_start between 0 and 4), 0) as children,
        sum(population) as everyone
    from census_counts
    group by all
),

shares as (
    select
        is_national,
        area,
        subgroup,
        coalesce(
            children / nullif(sum(children) over place, 0),
            everyone / nullif(sum(everyone) over place, 0),
            1 / count(*) over place
        ) as share
    from people
    where subgroup != 'all'
    window place as (partition by is_national, area)
)

select
    births.is_national,
    births.area,
    births.birthplace,
    births.sex,
    coalesce(shares.subgroup, births.subgroup) as subgroup,
    births.age_start,
    births.births * coalesce(shares.share, 1) as births,
    joined(births.flags, if(shares.subgroup is null, null, 'births_subgroup_assumed')) as flags
from sexed_births as births
left join shares
    on
        births.subgroup = 'all'
        and births.is_national = shares.is_national
        and if(births.is_national, 'all', births.area) = shares.area
