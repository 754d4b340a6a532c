-- Areas whose deaths by cohort do not sum to their registered deaths.
with shared as (
    select
        cells.area,
        sum(dead.deaths) as deaths
    from cohort_deaths as dead
    inner join expected_deaths as cells using (cell_id)
    group by cells.area
),

registered as (
    select
        area,
        sum(events) as deaths
    from events_of('deaths')
    where
        area in (select areas.area from areas)
        and (
            label_or_all(sex, 'by_sex') = 'all'
            or sex in (select plan_classes.sex from plan_classes)
        )
    group by area
)

select
    area,
    registered.deaths as registered_deaths,
    shared.deaths as cohort_deaths
from registered
left join shared using (area)
where not coalesce(abs(registered.deaths - shared.deaths) <= 1e-6 + 1e-9 * registered.deaths, false)
