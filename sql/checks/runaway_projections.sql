-- Areas whose population is projected to more than triple.
-- Warning: {area is|areas are} projected to more than triple in population. The projection repeats
-- a past boom, or chance variation in a small population, at every step.
select
    totals.area,
    min(totals.year) as year,
    min(totals.enumerated_population) as enumerated_population,
    arg_min(totals.population, totals.year) as population
from projected_totals as totals
where totals.age = 'all' and totals.population > 3 * totals.enumerated_population
group by totals.area
