-- Areas that were divided by weights, and have the same deaths under an earlier code in one table
-- and a later code in another, so that they cannot be divided by age and sex. Give each year's
-- deaths the same codes in every table, or drop the weights from area_changes, to merge.
with fitted as (
    select
        coalesce(plan_moves.area, fitted.member) as area,
        sum(fitted.deaths * periods.share * coalesce(plan_moves.weight, 1)) as deaths
    from fitted_deaths as fitted
    inner join plan_fitted_periods as periods on fitted.period_start = periods.period_start
    left join plan_moves on fitted.member = plan_moves.member and plan_moves.role = 'deaths'
    group by all
),

counted as (
    select
        area,
        sum(events) as deaths
    from events_of('deaths')
    group by area
)

select
    area,
    round(counted.deaths) as counted_deaths,
    round(fitted.deaths) as fitted_deaths
from counted
inner join fitted using (area)
where
    area in (
        select plan_moves.area from plan_moves
        where plan_moves.role = 'deaths' and plan_moves.weight < 1 - 1e-9
    )
    and fitted.deaths > 1.03 * counted.deaths + 5
