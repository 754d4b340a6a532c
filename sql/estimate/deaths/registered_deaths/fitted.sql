-- The fitted deaths between the censuses, on the common areas. They are scaled to the deaths that
-- the control totals count, from which they differ only by rounding, by a few deaths of unstated
-- age or sex, or where a census cuts a period.
-- Formula: deaths = counted deaths x fitted deaths / sum of fitted deaths.
-- Source: netmig's own rule.
-- Reads: fitted_deaths, input deaths.
-- Grain: one cell of the fit, and common area.
-- Explained: by cohort_deaths and death_totals.
with counted as (
    select
        area,
        label_or_all(sex, 'counted_by_sex') as sex,
        label_or_all(subgroup, 'counted_by_subgroup') as subgroup,
        sum(events) as deaths
    from events_of('deaths')
    group by all
),

merged as (
    select
        coalesce(plan_moves.area, fitted.member) as area,
        fitted.sex,
        fitted.subgroup,
        fitted.age_start,
        fitted.age_end,
        fitted.period_start,
        fitted.period_end,
        fitted.margin_id,
        label_or_all(fitted.sex, 'counted_by_sex') as counted_sex,
        label_or_all(fitted.subgroup, 'counted_by_subgroup') as counted_subgroup,
        periods.share * coalesce(plan_moves.weight, 1) as share,
        fitted.deaths,
        fitted.expected_deaths
    from fitted_deaths as fitted
    inner join plan_fitted_periods as periods on fitted.period_start = periods.period_start
    left join plan_moves on fitted.member = plan_moves.member and plan_moves.role = 'deaths'
    where
        periods.share > 0
        and label_or_all(fitted.sex, 'deaths_by_sex') in (
            select label_or_all(plan_classes.sex, 'deaths_by_sex') from plan_classes
        )
),

sums as (
    select
        area,
        counted_sex as sex,
        counted_subgroup as subgroup,
        sum(deaths * share) as deaths,
        sum(expected_deaths * share) as expected_deaths
    from merged
    group by all
)

select
    merged.area,
    merged.sex,
    merged.subgroup,
    merged.age_start,
    merged.age_end,
    merged.period_start,
    merged.period_end,
    merged.margin_id,
    counted.deaths * merged.share * if(
        sums.deaths > 0, merged.deaths / sums.deaths, merged.expected_deaths / sums.expected_deaths
    ) as deaths
from merged
inner join sums
    on
        merged.area = sums.area
        and merged.counted_sex = sums.sex
        and merged.counted_subgroup = sums.subgroup
inner join counted
    on sums.area = counted.area and sums.sex = counted.sex and sums.subgroup = counted.subgroup
union all
select distinct
    plan_absent.area,
    classes.sex,
    classes.subgroup,
    null as age_start,
    null as age_end,
    null as period_start,
    null as period_end,
    null as margin_id,
    0 as deaths
from plan_absent
cross join plan_fitted_classes as classes
where plan_absent.role = 'deaths'
