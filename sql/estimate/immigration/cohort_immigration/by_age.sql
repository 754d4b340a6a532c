-- Net immigration that was given by age, at the second census or at entry.
-- Formula: I = sum of (net immigrants x share in the cohort).
-- Source: Young (1978), on closing the national population.
-- Reads: input immigration.
-- Grain: sex, subgroup, cohort.
select
    label_or_all(sex, 'by_sex') as sex,
    label_or_all(subgroup, 'nation_by_subgroup') as subgroup,
    age_start,
    sum(events) as net_immigration,
    sorted_flags(string_agg(flags)) as flags
from events_of('immigration')
group by all
