-- The 90% interval of each cell, as a margin about the adjusted estimate.
-- Formula: variance = chance + (error of mortality)^2 + (adjusted M - M)^2 + (c x P1)^2
--   + (c x B x s)^2, where c is census_error.
-- Source: netmig's own rule.
-- Reads: adjusted_migration, error_terms, preliminary_migration.
-- Grain: area, sex, subgroup, cohort.
with cells as (
    select
        terms.*,
        adjusted.adjusted_net_migration - preliminary.preliminary_net_migration as moved
    from error_terms as terms
    inner join preliminary_migration as preliminary using (cell_id)
    inner join adjusted_migration as adjusted using (cell_id)
)

select
    cell_id,
    margin_of(
        chance_variance + mortality_error * mortality_error + moved * moved
        + coverage_variance(enumerated_population, survivors)
    ) as margin,
    margin_of(chance_variance) as chance_margin
from cells
