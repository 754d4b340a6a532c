-- Where the fit starts: the deaths expected in each of its cells, tilted to the area's total. A
-- code that was merged or split starts from the people of its common areas.
-- Formula: sum over cohorts of (expected deaths at these ages and days) x (1 + tilt x X).
-- Source: netmig's own rule.
-- Reads: expected_deaths, pooled_codes, input deaths.
-- Grain: area as the deaths name it, sex, subgroup, piece of the ages and piece of the days.
-- Explained: it is stored in fitted_deaths.
with registered as (
    select
        area,
        sum(events) as deaths
    from events_of('deaths')
    group by area
),

excesses as (
    select
        area,
        (any_value(registered.deaths) - sum(cells.expected_deaths))
        / nullif(sum(cells.expected_deaths * cells.tilt), 0) as excess
    from expected_deaths as cells
    inner join registered using (area)
    group by area
),

members as (
    select distinct
        coalesce(pooled_codes.fitted_as, facts.member) as member,
        facts.area
    from common_area_facts_of('deaths') as facts
    left join pooled_codes on facts.member = pooled_codes.member
),

expected as (
    select
        cells.area,
        label_or_all(cells.sex, 'deaths_by_sex') as sex,
        label_or_all(cells.subgroup, 'deaths_by_subgroup') as subgroup,
        lexis.age_start,
        lexis.period_start,
        sum(
            lexis_deaths(
                cells.dying, cells.base_population, cells.revived,
                at_harshness(
                    cells.harshness, lexis.with_base, lexis.high_with_base, lexis.harsh_with_base
                ),
                at_harshness(
                    cells.harshness, lexis.with_count, lexis.high_with_count, lexis.harsh_with_count
                )
            )
            -- No age is ruled out, however few deaths the area has.
            * greatest(1 + cells.tilt * coalesce(excesses.excess, 0), 0.05)
        ) as deaths
    from with_mortality('expected_deaths') as cells
    inner join plan_lexis as lexis on cells.age_start = lexis.cohort and lexis.role = 'deaths'
    left join excesses on cells.area = excesses.area
    group by all
)

select
    members.member,
    expected.sex,
    expected.subgroup,
    ages.age_piece,
    periods.period_piece,
    sum(expected.deaths * periods.multiple) as deaths
from expected
inner join members on expected.area = members.area
inner join plan_fitted_ages as ages on expected.age_start is not distinct from ages.age_start
inner join plan_fitted_periods as periods on expected.period_start = periods.nearest_start
-- Deaths of unknown age come only from a figure that asks for them.
where ages.age_start is distinct from -1
group by all
