-- Each area's projected population of all ages, of school age (5-19) and aged 65+. The 90% ranges
-- are narrower than the sums of the cells' ranges. There are rows for projected years only, and
-- enumerated_population has the population of the same ages at the second census, as
-- latest_population has for a later estimate.
select
    runs.study,
    totals.run_id,
    totals.area,
    areas.area_name,
    totals.age,
    totals.age_start,
    totals.age_end,
    totals.year,
    totals.enumerated_population,
    totals.population,
    totals.population_low,
    totals.population_high,
    totals.latest_year,
    totals.latest_population
from estimate.projected_totals as totals
inner join audit.runs as runs on totals.run_id = runs.run_id
inner join estimate.areas as areas on totals.run_id = areas.run_id and totals.area = areas.area
order by totals.run_id, totals.area, totals.age_start, totals.year
