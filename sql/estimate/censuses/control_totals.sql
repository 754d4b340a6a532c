-- Net migration as the change in population that births and deaths do not explain, at the finest
-- level that both were given at.
-- Formula: T = (P1 - P0) - (births - deaths).
-- Source: Young (1978), the vital-statistics method.
-- Reads: census_counts, input births, input deaths, input natural_increase.
-- Grain: area, and sex and subgroup where births and deaths have them.
with terms as (
    select
        census as term,
        area,
        label_or_all(sex, 'control_by_sex') as sex,
        label_or_all(subgroup, 'control_by_subgroup') as subgroup,
        sum(population) as people,
        null as flags
    from census_counts
    where not is_national
    group by all
    union all
    select
        'births' as term,
        area,
        sex,
        subgroup,
        events,
        flags
    from events_of('births')
    union all
    select
        'deaths' as term,
        area,
        sex,
        subgroup,
        events,
        flags
    from events_of('deaths')
    union all
    select
        'natural' as term,
        area,
        sex,
        subgroup,
        events,
        flags
    from events_of('natural_increase')
),

totals as (
    select
        area,
        label_or_all(sex, 'control_by_sex') as sex,
        label_or_all(subgroup, 'control_by_subgroup') as subgroup,
        sum(people) filter (where term = 'start') as population_start,
        sum(people) filter (where term = 'end') as population_end,
        sum(people) filter (where term = 'births') as births,
        sum(people) filter (where term = 'deaths') as deaths,
        sum(people) filter (where term = 'natural') as given_increase,
        -- Spreading births among cohorts does not touch their total.
        sorted_flags(string_agg(nullif(flags, 'births_spread'))) as flags
    from terms
    group by all
)

select
    area,
    sex,
    subgroup,
    population_start,
    population_end,
    births,
    deaths,
    coalesce(given_increase, births - deaths) as natural_increase,
    if(
        getvariable('censuses_lack_ages'),
        null,
        round_people(population_end - population_start - coalesce(given_increase, births - deaths))
    ) as vital_net_migration,
    flags
from totals
where population_start is not null or population_end is not null
