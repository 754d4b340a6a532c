-- A component known only by its margins takes the rest of its make-up from another component, or
-- from its own other margin.
-- Formula: count = margin x donor's count / donor's sum in that margin.
-- Source: Census Bureau (1965), "Sources and derivation".
-- Reads: national_reported, input national_margins_end, input national_margins_start.
-- Grain: census, component, birthplace, sex, subgroup, age group.
-- Explained: by national_survival_rates and the run's notes.
with margins as (
    select
        own.census,
        own.area,
        own.birthplace,
        own.sex,
        own.subgroup,
        own.age_start,
        own.age_end,
        plan_borrowings.donor_census,
        plan_borrowings.donor,
        sum(own.population) as population
    from national_reported as own
    inner join
        plan_borrowings
        on own.census = plan_borrowings.census and own.area = plan_borrowings.component
    group by all
),

other_margins as (
    select
        'margins_start' as census,
        *
    from facts_of('national_margins_start')
    union all
    select
        'margins_end' as census,
        *
    from facts_of('national_margins_end')
),

donors as (
    select
        census,
        area,
        birthplace,
        sex,
        subgroup,
        age_start,
        age_end,
        population
    from national_reported
    where age_start >= 0
    union all
    select
        other.census,
        coalesce(other.area, 'all') as area,
        other.birthplace,
        other.sex,
        other.subgroup,
        other.age_start,
        other.age_end,
        other.value as population
    from other_margins as other
    where coalesce(other.age_start, 0) >= 0
),

weights as (
    select
        (margins.birthplace, margins.sex, margins.subgroup, margins.age_start) as margin,
        margins.census,
        margins.area,
        margins.population,
        if(margins.birthplace = 'all', donors.birthplace, margins.birthplace) as birthplace,
        if(margins.sex = 'all', donors.sex, margins.sex) as sex,
        if(margins.subgroup = 'all', donors.subgroup, margins.subgroup) as subgroup,
        if(margins.age_start is null, donors.age_start, margins.age_start) as age_start,
        if(margins.age_start is null, donors.age_end, margins.age_end) as age_end,
        donors.population as weight,
        if(margins.donor_census in ('start', 'end'), 'borrowed', 'cross_classified') as flags
    from margins
    inner join donors
        on
            margins.donor_census = donors.census
            and margins.donor = donors.area
            and (margins.birthplace in ('all', donors.birthplace) or donors.birthplace = 'all')
            and (margins.sex in ('all', donors.sex) or donors.sex = 'all')
            and (margins.subgroup in ('all', donors.subgroup) or donors.subgroup = 'all')
            and (
                coalesce(margins.age_start, -1) = -1
                or donors.age_start is null
                or (
                    donors.age_start <= coalesce(margins.age_end, 999)
                    and margins.age_start <= coalesce(donors.age_end, 999)
                )
            )
)

select
    census,
    area,
    birthplace,
    sex,
    subgroup,
    age_start,
    age_end,
    coalesce(
        population * weight / nullif(sum(weight) over (partition by census, area, margin), 0), 0
    ) as population,
    flags
from weights
union all
select own.*
from national_reported as own
anti join
    plan_borrowings
    on own.census = plan_borrowings.census and own.area = plan_borrowings.component
