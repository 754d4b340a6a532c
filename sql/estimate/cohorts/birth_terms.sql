-- Births by cohort, sex and subgroup.
-- Formula: births x the subgroup's share.
-- Source: netmig's own rule.
-- Reads: birth_shares, sexed_births.
-- Grain: one fact, cohort, sex and subgroup.
-- Explained: by sexed_births.
select
    births.is_national,
    births.area,
    births.birthplace,
    births.sex,
    coalesce(shares.subgroup, births.subgroup) as subgroup,
    births.age_start,
    births.births * coalesce(shares.share, 1) as births,
    join_flags(births.flags, if(shares.subgroup is null, null, 'births_subgroup_assumed')) as flags
from sexed_births as births
left join birth_shares as shares
    on
        births.subgroup = 'all'
        and births.is_national = shares.is_national
        and if(births.is_national, 'all', births.area) = shares.area
        and births.age_start = shares.age_start
