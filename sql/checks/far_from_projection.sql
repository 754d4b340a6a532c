-- Places and years in which the latest estimate or the controls are more than double or less than
-- half of what the projection had without them, by over 100 people.
-- Warning: {figure|figures} of the latest estimate or the controls {is|are} more than double or
-- less than half of the projection. Check that the input is for the same people, and its unit.
with cells as (
    select
        year,
        area,
        sex,
        subgroup,
        age_start,
        household_population / nullif(control_factor, 0) as projected,
        household_population
    from (
        select * from carried_population
        union all by name
        select * from interpolated_population
    ) as years
    where control_factor is not null
    union all by name
    select
        getvariable('latest_year') as year,
        area,
        sex,
        subgroup,
        age_start,
        projected_population as projected,
        household_population
    from latest_population
)

select
    figures.role,
    figures.year,
    coalesce(nullif(figures.place, ''), 'all areas') || ' in ' || figures.year as example,
    figures.kind_id,
    round(sum(cells.projected)) as projected_households,
    round(sum(cells.household_population)) as given_households
from given_cells
inner join cells using (year, area, sex, subgroup, age_start)
inner join given_populations as figures using (figure_id)
where figures.role != 'group_quarters'
group by figures.role, figures.year, figures.place, figures.kind_id
having
    given_households not between projected_households / 2 and projected_households * 2
    and abs(given_households - projected_households) > 100
