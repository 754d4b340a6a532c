-- Projected years in which an area has a missing or duplicated cell, or a population that is
-- missing, negative, infinite or outside its own range.
with wanted as (
    select
        areas.area,
        years.year,
        (select count(*) from plan_classes) * (select count(*) from projection_ages) as cells
    from areas
    cross join plan_published_years as years
),

found as (
    select
        area,
        year,
        count(*) as rows_found,
        count(distinct row(sex, subgroup, age_start)) filter (
            where population >= 0 and isfinite(population) and (
                population_low >= 0
                and population between population_low and population_high
                and isfinite(population_high)
                -- A method without past errors has no ranges.
                or age_start in (
                    select ages.age_start from plan_projection_ages as ages
                    where ages.shared_error is null
                )
            )
        ) as sound_cells
    from projected_population
    group by all
)

select
    area,
    year,
    wanted.cells,
    found.rows_found,
    found.sound_cells
from wanted
full join found using (area, year)
where not coalesce(wanted.cells = found.rows_found and wanted.cells = found.sound_cells, false)
