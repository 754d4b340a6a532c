-- Both censuses times the consistency factors.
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
    counts.population * if(counts.age_start < 0, 1, factors.final_factor) as population,
    joined(counts.flags, 'census_corrected') as flags
from prorated_counts as counts
left join consistency_factors as factors
    on
        counts.sex = factors.sex
        and kept(counts.subgroup, 'nation_by_subgroup') = factors.subgroup
        and counts.age_start between factors.age_start and coalesce(factors.age_end, 999)
