-- Controls, or figures of the latest estimate, that the projection cannot meet. Controls of
-- different kinds must agree where they overlap, as areas' totals must sum to the nation's, and
-- none may be below the people in group quarters. Correct them, or drop one kind.
with sums as (
    select
        given.figure_id,
        count(*) as cell_count,
        sum(cells.people) as projected
    from given_cells as given
    left join yearly_population as cells using (year, area, sex, subgroup, age_start)
    where given.role != 'group_quarters'
    group by all
)

select
    figures.role,
    figures.year,
    coalesce(nullif(figures.place, ''), 'all areas') as place,
    figures.sex,
    figures.subgroup,
    figures.age_start,
    round(figures.population, 1) as given,
    round(sums.projected, 1) as projected
from given_populations as figures
inner join sums using (figure_id)
-- Published controls are rounded, so those of different kinds seldom agree exactly.
where not coalesce(
    abs(sums.projected - figures.population) <= 1e-4 * figures.population + 0.01
    + if(getvariable('rounding') = 'whole', sums.cell_count / 2, 0),
    false
)
