-- Both censuses times the consistency factors.
-- Formula: count x final factor.
-- Source: the consistency note (about 1992), after Demeny and Shorter.
-- Reads: consistency_factors, prorated_counts.
-- Grain: one fact.
select
    counts.census,
    counts.is_national,
    counts.area,
    counts.birthplace,
    counts.sex,
    counts.subgroup,
    counts.age_start,
    counts.age_end,
    counts.population * if(factors.sex is null, 1, factors.final_factor) as population,
    join_flags(counts.flags, 'census_corrected') as flags
from prorated_counts as counts
left join consistency_factors as factors
    on
        counts.sex = factors.sex
        and label_or_all(counts.subgroup, 'nation_by_subgroup') = factors.subgroup
        and counts.age_start between factors.age_start and coalesce(factors.age_end, 999)
