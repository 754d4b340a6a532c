-- The latest estimate by cell, and the next step as it follows from it. A figure for several cells
-- is shared as the projection for its year would have it. The area's factor goes on to the next
-- step, and grows a little, since what surprised us tends to continue. A cell's own factor goes on
-- half with its cohort and half at its age. An area that the estimate lacks keeps its projection.
-- Formula: area factor = sum of estimated / sum of projected;
--   next = carried x area factor ^ (1 + momentum) x mean of (estimated / projected / area factor).
-- Source: docs/projections.md.
-- Reads: area_growth, change_ratios, given_cells, group_quarters, household_cohorts,
--   latest_population, projection_ages.
-- Grain: area, sex, subgroup, age group.
with unadjusted as materialized (
    select * replace (carried_population as household_population)
    from carried_forward(getvariable('latest_step'), true)
),

at_its_date as (
    select * from unadjusted
    where year = getvariable('latest_year')
    union all by name
    select * rename (uncontrolled_population as household_population)
    from interpolated('unadjusted', 'latest')
),

given as (
    select * from given_cells
    where role = 'population_latest'
),

shared as materialized (
    select
        projected.area,
        projected.sex,
        projected.subgroup,
        projected.age_start,
        projected.household_population as projected_population,
        if(given.figure_id is null, null, count(*) over figure = 1) as is_given,
        coalesce(sum(quarters.group_quarters) over figure, 0) as in_quarters,
        coalesce(
            projected_population / nullif(sum(projected_population) over figure, 0),
            1 / count(*) over figure
        ) as share,
        if(
            given.figure_id is null,
            projected_population,
            greatest(given.given_population - in_quarters, 0) * share
        ) as households,
        -- An estimate may be below the census's people in group quarters, as when a prison closes.
        coalesce(quarters.group_quarters, 0)
        * least(given.given_population / nullif(in_quarters, 0), 1) as residents
    from at_its_date as projected
    left join given using (area, sex, subgroup, age_start)
    left join group_quarters as quarters using (area, sex, subgroup, age_start)
    window figure as (partition by given.figure_id)
),

compared as materialized (
    select
        *,
        sum(households) over (partition by area)
        / nullif(sum(projected_population) over (partition by area), 0) as area_factor,
        exp(log_growth(households, projected_population * area_factor)) as own_factor
    from shared
),

moved_on as (
    select
        compared.area,
        compared.sex,
        compared.subgroup,
        ages.age_start,
        sum(ages.weight * compared.own_factor) as age_factor
    from compared
    inner join plan_latest_ages as ages on compared.age_start = ages.other_age
    group by all
)

select
    compared.area,
    compared.sex,
    compared.subgroup,
    compared.age_start,
    compared.is_given,
    compared.projected_population,
    compared.area_factor,
    moved_on.age_factor,
    round_people(compared.households) as household_population,
    round_people(compared.households + compared.residents) as population,
    round_people(if(
        getvariable('latest_year') = next_step.year
        or compared.area_factor is null,
        compared.households,
        next_step.household_population * compared.area_factor
        * pow(least(greatest(compared.area_factor, 0.5), 2), getvariable('latest_momentum'))
        * moved_on.age_factor
    )) as next_population
from compared
inner join moved_on using (area, sex, subgroup, age_start)
inner join unadjusted as next_step using (area, sex, subgroup, age_start)
where
    next_step.year
    = getvariable('projection_from') + getvariable('latest_step') * getvariable('years')
order by compared.area, compared.sex, compared.subgroup, compared.age_start
