-- Areas that are projected to more than treble. A boom, or the luck of a few people, is being
-- repeated at every step.
select
    area,
    min(year) as year,
    min(enumerated_population) as enumerated_population,
    arg_min(population, year) as population
from projected_totals as totals
where age = 'all' and totals.population > 3 * totals.enumerated_population
group by area
