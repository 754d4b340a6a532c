-- Net immigration that the profile spread.
-- Formula: I = sum of (total x share).
-- Source: netmig's own rule.
-- Reads: immigration_shares, immigration_subgroups.
-- Grain: sex, subgroup, cohort.
select
    label_or_all(given.sex, 'by_sex') as sex,
    label_or_all(coalesce(split.subgroup, given.subgroup), 'nation_by_subgroup') as subgroup,
    given.age_start,
    coalesce(sum(given.net_immigration * given.share * coalesce(split.share, 1)), 0)
        as net_immigration,
    sorted_flags(string_agg(
        join_flags(given.flags, if(split.share is null, null, 'immigration_subgroup_assumed'))
    )) as flags
from immigration_shares as given
left join immigration_subgroups as split
    on label_or_all(given.sex, 'by_sex') = split.sex and given.age_start = split.age_start
group by all
