-- Sample counts times the ratio of the complete count to the sample's, in each class that has one.
-- Formula: count = sample count x complete count / sum of the class's sample counts.
-- Source: Census Bureau (1965), "Sources and derivation".
-- Reads: national_borrowed, input complete_counts_end, input complete_counts_start.
-- Grain: census, component, birthplace, sex, subgroup, age group.
-- Explained: by national_survival_rates and the run's notes.
with facts as (
    select
        'start' as census,
        *
    from facts_of('complete_counts_start')
    union all
    select
        'end' as census,
        *
    from facts_of('complete_counts_end')
),

complete as (
    select
        census,
        coalesce(area, 'all') as area,
        sex,
        subgroup,
        age_start,
        age_end,
        sum(value) as population
    from facts
    group by all
)

select
    samples.census,
    samples.area,
    samples.birthplace,
    samples.sex,
    samples.subgroup,
    samples.age_start,
    samples.age_end,
    samples.population * coalesce(
        complete.population / nullif(sum(samples.population) over class, 0), 1
    ) as population,
    join_flags(samples.flags, if(complete.census is null, null, 'scaled')) as flags
from national_borrowed as samples
left join complete
    on
        samples.census = complete.census
        and complete.area in ('all', samples.area)
        and complete.sex in ('all', samples.sex)
        and complete.subgroup in ('all', samples.subgroup)
        and (
            complete.age_start is null
            or samples.age_start between complete.age_start and coalesce(complete.age_end, 999)
        )
window class as (
    partition by complete.census, complete.area, complete.sex, complete.subgroup, complete.age_start
)
