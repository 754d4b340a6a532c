-- Years in which an area's births or deaths are far from what its other years and its people at
-- risk lead one to expect. Epidemics stay within the limits, which are ratios to that figure.
-- Warning: yearly {figure of births or deaths is|figures of births or deaths are} far from the
-- area's other years. Unless its people changed as much, a year is incomplete or misprinted, and
-- the error counts as migration.
with limits as (
    select
        0.6 as lowest_ratio,
        2.5 as highest_ratio,
        -- In standard deviations of a Poisson count.
        7 as beyond_chance,
        -- Yearly events for each person. No real population has fewer.
        0.001 as lowest_rate,
        -- Shorter parts of a year are too seasonal to judge.
        180 as fewest_days,
        366 as longest_year
),

events as (
    select
        'births' as role,
        *
    from facts_of('births')
    union all
    select
        'deaths' as role,
        *
    from facts_of('deaths')
),

-- A class of people may have months or quarters, and another class whole years.
classes as (
    select
        role,
        area,
        year(period_end) as year_ending,
        sum(value) as events,
        max(period_end) + 1 - min(period_start) as days,
        min((file_number, line)) as place
    from events
    where period_start is not null
    group by role, area, year_ending, sex, subgroup, age_start
),

years as (
    select
        role,
        area,
        year_ending,
        sum(events) as events,
        max(days) as days,
        min(place) as place,
        (year_ending + 0.5 - min(year_ending) over of_area)
        / (1 + max(year_ending) over of_area - min(year_ending) over of_area) as elapsed
    from classes
    group by role, area, year_ending
    window of_area as (partition by role, area)
    qualify max(max(days)) over of_area <= (select limits.longest_year from limits)
),

first_census as (
    select
        area,
        sum(value) as people
    from facts_of('population_start')
    group by area
    having people > 0
),

second_census as (
    select
        area,
        sum(value) as people
    from facts_of('population_end')
    group by area
    having people > 0
),

-- An area that is not in both censuses is held against its other years alone.
exposed as (
    select
        years.*,
        first_census.people
        + years.elapsed * (second_census.people - first_census.people) as people,
        years.days / 365.25 as length
    from years
    cross join limits
    left join first_census on years.area = first_census.area
    left join second_census on years.area = second_census.area
    where years.days >= limits.fewest_days
),

rates as (
    select
        *,
        length * coalesce(people, 1) as years_lived,
        events / years_lived as rate
    from exposed
),

compared as (
    select
        rates.*,
        rates.years_lived * greatest(
            median(rates.rate) over other_years, sign(rates.people) * limits.lowest_rate
        ) as expected,
        rates.years_lived * max(rates.rate) over other_years as highest_other
    from rates
    cross join limits
    window
        other_years as (
            partition by rates.role, rates.area
            rows between unbounded preceding and unbounded following exclude current row
        )
    qualify count(*) over other_years > 0
)

select
    compared.area,
    compared.role,
    compared.year_ending,
    compared.events,
    round(compared.expected) as expected,
    format(
        'area {} in {} ({:,} {} where about {:,} were expected; {}{})',
        compared.area, compared.year_ending, compared.events::bigint, compared.role,
        compared.expected::bigint, files.name, coalesce(' line ' || compared.place[2], '')
    ) as example
from compared
cross join limits
inner join plan_event_files as files
    on compared.role = files.role and compared.place[1] = files.file_number
where (
    compared.events < limits.lowest_ratio * compared.expected
    or compared.events > limits.highest_ratio * greatest(compared.highest_other, compared.expected)
)
and 2 * abs(sqrt(greatest(compared.events, 0)) - sqrt(greatest(compared.expected, 0)))
> limits.beyond_chance
