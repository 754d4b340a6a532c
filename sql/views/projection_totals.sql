-- Each area's projected people of all ages, of school age (5-19) and aged 65+, with 90% ranges that
-- are narrower than the sums of the cells' ranges. Only projected years are rows: the same ages at
-- the second census are in enumerated_population.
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
    totals.population_high
from estimate.projected_totals as totals
inner join audit.runs as runs on totals.run_id = runs.run_id
inner join estimate.areas as areas on totals.run_id = areas.run_id and totals.area = areas.area
order by totals.run_id, totals.area, totals.age_start, totals.year
