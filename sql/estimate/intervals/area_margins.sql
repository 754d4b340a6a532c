-- The 90% interval of each area's total. Its cells share their errors of coverage and of mortality,
-- so those add before they are squared. With registered deaths, the total errs by coverage alone.
-- Formula: variance = (c x sum of P1)^2 + (c x sum of B x s)^2; without registered deaths, also
--   the sum of chance + (sum of the errors of mortality)^2.
-- Source: netmig's own rule.
-- Reads: error_terms.
-- Grain: area.
-- Explained: no cell uses it.
select
    area,
    margin_of(
        coverage_variance(sum(enumerated_population), sum(survivors)) + if(
            getvariable('adjustment') != 'none' or getvariable('registered_deaths'),
            0,
            sum(chance_variance) + sum(mortality_error) * sum(mortality_error)
        )
    ) as margin
from error_terms
group by area
