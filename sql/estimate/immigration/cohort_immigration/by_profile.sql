-- Net immigration that the profile spread.
-- Formula: I = sum of (total x share).
-- Source: netmig's own rule.
-- Reads: immigration_shares.
-- Grain: sex, subgroup, cohort.
select
    label_or_all(sex, 'by_sex') as sex,
    label_or_all(subgroup, 'nation_by_subgroup') as subgroup,
    age_start,
    coalesce(sum(net_immigration * share), 0) as net_immigration,
    sorted_flags(string_agg(flags)) as flags
from immigration_shares
group by all
