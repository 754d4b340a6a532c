-- Areas whose projection does not start from their whole population of known age at the second
-- census, or whose projected total is not the sum of its cells.
with counted as (
    select
        area,
        sum(population) as population
    from census_counts
    where census = 'end' and not is_national and age_start >= 0
    group by all
),

cells as (
    select
        area,
        year,
        sum(population) as population
    from projected_population
    group by all
)

select
    cells.area,
    cells.year,
    counted.population as counted_population,
    totals.enumerated_population,
    cells.population as sum_of_cells,
    totals.population
from cells
left join counted on cells.area = counted.area
left join projected_totals as totals
    on cells.area = totals.area and cells.year = totals.year and totals.age = 'all'
where not coalesce(
    abs(totals.enumerated_population - counted.population) <= 1e-6 + 1e-11 * counted.population
    and abs(totals.population - cells.population) <= 1e-6 + 1e-11 * cells.population,
    false
)
