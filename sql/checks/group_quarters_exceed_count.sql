-- Figures for group quarters that are above the second census's count of the same people.
-- Warning: {figure|figures} for group quarters {is|are} above the second census's count of the same
-- people, and {was|were} cut to that count.
select
    given.area,
    min(given.sex) as sex,
    min(given.age_start) as age_start,
    min(given.given_population) as group_quarters,
    sum(cells.enumerated_population) as enumerated_population
from given_cells as given
inner join projection_cohorts as cells using (area, sex, subgroup, age_start)
where given.role = 'group_quarters' and given.year = getvariable('projection_from')
group by given.figure_id, given.area
having min(given.given_population) > sum(cells.enumerated_population) + 1e-6
