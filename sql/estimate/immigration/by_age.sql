-- Net immigration that was given by age, at the second census or at entry.
-- Grain: sex, subgroup, cohort.
select
    kept(sex, 'by_sex') as sex,
    kept(subgroup, 'nation_by_subgroup') as subgroup,
    age_start,
    sum(events) as net_immigration,
    tidy(string_agg(flags)) as flags
from events_of('immigration')
group by all
