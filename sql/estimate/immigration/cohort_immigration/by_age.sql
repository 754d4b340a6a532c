-- Net immigration that was given by age, at the second census or at entry.
-- Formula: I = sum of (net immigrants x share in the cohort).
-- Source: Young (1978), on closing the national population.
-- Reads: immigration_subgroups, input immigration.
-- Grain: sex, subgroup, cohort.
select
    label_or_all(given.sex, 'by_sex') as sex,
    label_or_all(coalesce(split.subgroup, given.subgroup), 'nation_by_subgroup') as subgroup,
    given.age_start,
    sum(given.events * coalesce(split.share, 1)) as net_immigration,
    sorted_flags(string_agg(
        join_flags(given.flags, if(split.share is null, null, 'immigration_subgroup_assumed'))
    )) as flags
from events_of('immigration') as given
left join immigration_subgroups as split
    on label_or_all(given.sex, 'by_sex') = split.sex and given.age_start = split.age_start
group by all
