-- Areas that are projected to more than treble. A boom, or the luck of a few people, is being
-- repeated at every step.
select
    totals.area,
    min(totals.year) as year,
    min(totals.enumerated_population) as enumerated_population,
    arg_min(totals.population, totals.year) as population
from projected_totals as totals
where totals.age = 'all' and totals.population > 3 * totals.enumerated_population
group by totals.area
