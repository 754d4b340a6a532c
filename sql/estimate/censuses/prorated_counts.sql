-- People of unknown age, shared among the known ages of their own area and class. Where no age is
-- known they stay as they are.
-- Formula: count x (1 + people of unknown age / people of known age).
-- Source: the usual proration.
-- Reads: reported_counts.
-- Grain: one fact.
with totalled as (
    select
        *,
        coalesce(sum(population) filter (where age_start >= 0) over class, 0) as of_known_age,
        coalesce(sum(population) filter (where age_start < 0) over class, 0) as of_unknown_age
    from reported_counts
    window class as (partition by census, is_national, area, birthplace, sex, subgroup)
)

select
    census,
    is_national,
    area,
    birthplace,
    sex,
    subgroup,
    age_start,
    age_end,
    population * (1 + coalesce(of_unknown_age / nullif(of_known_age, 0), 0)) as population,
    join_flags(flags, if(of_unknown_age = 0, null, 'unknown_age_prorated')) as flags
from totalled
where age_start >= 0 or of_known_age = 0
