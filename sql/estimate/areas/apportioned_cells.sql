-- The variances that apportioning adds to a cell's base B, over B^2, and the flag of a cell that
-- rests mostly on apportioned people. Births that were counted on the later boundaries have none.
-- Children who are estimated from women have no base, and are judged as their count would be.
-- Clusters hold both sexes and neighbouring ages, so only chance is a cell's own.
-- Formula: for N apportioned people and c = N / P0, chance = u x N x (1 - c). The shared variance
--   = chance x k x c + c^2 x the weights' variance or, without ages, + c x the total's variance.
-- Source: netmig's own rule, from the Dirichlet-multinomial.
-- Reads: apportioning_errors, cohorts.
-- Grain: area, sex, subgroup, cohort.
-- Explained: its variances are operands in cell_margins.
with cells as (
    select
        cohorts.cell_id,
        errors.*,
        coalesce(cohorts.base_population, cohorts.enumerated_population) as base,
        base - if(
            getvariable('by_age') and not getvariable('apportions_births'),
            coalesce(cohorts.births, 0),
            0
        ) as people,
        least(people / errors.population, 1) as part,
        errors.unsure_share * people * (1 - part) as chance
    from cohorts
    inner join apportioning_errors as errors using (area)
    where base > 0
)

select
    cell_id,
    chance / (base * base) as relative_variance,
    (
        chance * cluster_size * part
        + part * if(getvariable('by_age'), part * weight_variance, total_variance)
    ) / (base * base) as shared_variance,
    if(apportioned_share * people > base / 2, 'mostly_apportioned', null) as flags
from cells
