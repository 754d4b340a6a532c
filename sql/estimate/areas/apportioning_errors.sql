-- What apportioning can put wrong in an area: who lives in its pieces and, with weights by land,
-- how many do. The error of such weights is judged by how far the areas' growth departs from
-- their common growth, which also takes in true migration and so errs on the wide side.
-- Formula: for pieces that are shares w of Q people, u = sum of w x (1 - w) x Q / P0, and
--   L = sum of w x (1 - w) x Q^2. The weights' variance = L x sum of u x (P1 / growth - P0)^2 /
--   sum of u x L, and at most L. The total's variance adds u x E x (1 + k x E / P0) for its births
--   and its deaths E, if they were apportioned. A piece of less than 0.9 counts as apportioned.
-- Source: netmig's own rule.
-- Reads: apportioned_pieces, control_totals, piece_dispersion.
-- Grain: area.
-- Explained: its terms are operands in cell_margins.
with bases as (
    select
        area,
        sum(people) as population,
        sum(if(weight < 0.9, people, 0)) / sum(people) as apportioned_share,
        sum(people * (1 - weight)) / sum(people) as unsure_share,
        sum(people * (1 - weight) * member_people) as land_spread
    from apportioned_pieces
    group by area
    having sum(people) > 0
),

totals as (
    select
        area,
        sum(population_end) as population_end,
        if(getvariable('apportions_births'), abs(sum(coalesce(births, natural_increase, 0))), 0)
            as births,
        if(getvariable('apportions_deaths'), sum(coalesce(deaths, 0)), 0) as deaths
    from control_totals
    group by area
),

shared_areas as (
    select
        bases.*,
        totals.births,
        totals.deaths,
        sum(totals.population_end) over () / sum(bases.population) over () as growth,
        coalesce(totals.population_end / nullif(growth, 0) - bases.population, 0) as departure
    from bases
    inner join totals using (area)
),

weighed as (
    select
        *,
        if(
            getvariable('weighs_land') and land_spread > 0,
            land_spread * least(
                sum(unsure_share * departure * departure) over ()
                / sum(unsure_share * land_spread) over (),
                1
            ),
            0
        ) as weight_variance
    from shared_areas
)

select
    weighed.area,
    weighed.population,
    weighed.apportioned_share,
    weighed.unsure_share,
    dispersion.cluster_size,
    weighed.weight_variance,
    weighed.weight_variance + weighed.unsure_share * (
        weighed.births + weighed.deaths
        + dispersion.cluster_size * (pow(weighed.births, 2) + pow(weighed.deaths, 2))
        / weighed.population
    ) as total_variance
from weighed
cross join piece_dispersion as dispersion
