-- The projected cells that each given figure is the sum of.
-- Reads: area_regions, areas, given_populations, projection_ages.
-- Grain: figure, area, sex, subgroup, age group.
-- Explained: it has no arithmetic.
with places as (
    select
        scheme,
        region as place,
        area
    from area_regions
    union all
    select
        '' as scheme,
        unnest([area, '']) as place,
        area
    from areas
),

classes as (
    select distinct
        kinds.sex as given_sex,
        kinds.subgroup as given_subgroup,
        kinds.age_start as given_start,
        kinds.age_end as given_end,
        plan_classes.sex,
        plan_classes.subgroup,
        ages.age_start
    from plan_given_classes as kinds
    inner join plan_classes
        on
            kinds.sex in (plan_classes.sex, 'all')
            and kinds.subgroup in (plan_classes.subgroup, 'all')
    inner join projection_ages as ages
        on ages.age_start between kinds.age_start and coalesce(kinds.age_end, 999)
)

select
    figures.figure_id,
    figures.role,
    figures.kind_id,
    figures.year,
    places.area,
    classes.sex,
    classes.subgroup,
    classes.age_start,
    figures.population as given_population
from given_populations as figures
inner join places using (scheme, place)
inner join classes
    on
        figures.sex = classes.given_sex
        and figures.subgroup = classes.given_subgroup
        and figures.age_start = classes.given_start
        and figures.age_end is not distinct from classes.given_end
