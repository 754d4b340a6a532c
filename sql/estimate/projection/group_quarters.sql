-- The people in group quarters, who are taken out of each cell's count and base and are added back
-- unchanged. A figure for several cells is shared by their counts at the second census. An area
-- with no figure for the first census is taken to have had the same people at the same ages.
-- Reads: given_cells, projection_ages, projection_cohorts.
-- Grain: area, sex, subgroup, age group.
with shared as (
    select
        cells.*,
        given.year,
        bool_or(given.year < getvariable('projection_from')) over (partition by cells.area)
            as has_first_census,
        given.given_population * coalesce(
            cells.enumerated_population / nullif(sum(cells.enumerated_population) over figure, 0),
            1 / count(*) over figure
        ) as residents
    from given_cells as given
    inner join projection_cohorts as cells using (area, sex, subgroup, age_start)
    where given.role = 'group_quarters'
    window figure as (partition by given.figure_id)
),

censuses as (
    select
        area,
        sex,
        subgroup,
        age_start,
        least(
            coalesce(sum(residents) filter (where year = getvariable('projection_from')), 0),
            enumerated_population
        ) as at_end,
        if(
            bool_or(has_first_census),
            coalesce(sum(residents) filter (where year < getvariable('projection_from')), 0),
            at_end
        ) as at_start
    from shared
    group by area, sex, subgroup, age_start, enumerated_population
),

in_bases as (
    select
        censuses.area,
        classes.sex,
        censuses.subgroup,
        ages.age_start,
        -- The base of children is their mothers at the second census.
        sum(if(ages.life_stage = 'children', censuses.at_end, censuses.at_start)) as residents
    from censuses
    inner join projection_ages as ages
        on censuses.age_start between ages.source_from and ages.source_to
    inner join plan_classes as classes using (subgroup)
    where censuses.sex = if(ages.life_stage = 'children', getvariable('mothers_sex'), classes.sex)
    group by all
)

select
    cells.area,
    cells.sex,
    cells.subgroup,
    cells.age_start,
    round_people(coalesce(censuses.at_end, 0)) as group_quarters,
    least(round_people(coalesce(in_bases.residents, 0)), cells.base_population)
        as base_group_quarters
from projection_cohorts as cells
left join censuses using (area, sex, subgroup, age_start)
left join in_bases using (area, sex, subgroup, age_start)
where censuses.at_end > 0 or in_bases.residents > 0
order by cells.area, cells.sex, cells.subgroup, cells.age_start
