-- Places and years in which the latest estimate or the controls are more than double or less than
-- half of what the projection had without them, by over 100 people.
-- Warning: {figure|figures} of the latest estimate or the controls {is|are} more than double or
-- less than half of the projection. Check that the input is for the same people, and its unit.
select
    figures.role,
    figures.year,
    coalesce(nullif(figures.place, ''), 'all areas') || ' in ' || figures.year as example,
    figures.kind_id,
    round(sum(cells.unadjusted_households)) as projected_households,
    round(sum(cells.household_population)) as given_households
from given_cells
inner join yearly_population as cells using (year, area, sex, subgroup, age_start)
inner join given_populations as figures using (figure_id)
where figures.role != 'group_quarters'
group by figures.role, figures.year, figures.place, figures.kind_id
having
    given_households not between projected_households / 2 and projected_households * 2
    and abs(given_households - projected_households) > 100
