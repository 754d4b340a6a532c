-- A component known only by its margins takes the rest of its make-up from another component.
-- Formula: count = margin x donor's count / donor's sum in that margin.
-- Source: Census Bureau (1965), "Sources and derivation".
-- Reads: national_reported.
-- Grain: census, component, birthplace, sex, subgroup, age group.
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
        donors.population as weight
    from margins
    inner join national_reported as donors
        on
            margins.donor_census = donors.census
            and margins.donor = donors.area
            and (margins.birthplace in ('all', donors.birthplace) or donors.birthplace = 'all')
            and (margins.sex in ('all', donors.sex) or donors.sex = 'all')
            and (margins.subgroup in ('all', donors.subgroup) or donors.subgroup = 'all')
            and donors.age_start >= 0
            and (
                coalesce(margins.age_start, -1) = -1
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
    'borrowed' as flags
from weights
union all
select own.*
from national_reported as own
anti join
    plan_borrowings
    on own.census = plan_borrowings.census and own.area = plan_borrowings.component
