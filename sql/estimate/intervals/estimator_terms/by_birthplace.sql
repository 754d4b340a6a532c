-- The terms of an estimate by survival, summed over birthplaces. A birthplace's own census rate
-- absorbs an area's errors in proportion to the share w of its natives who live there, which is
-- large at home, and passes on that share of the other areas' errors.
-- Formula: each effect x (1 - w), and the chance variance x (1 - w). The other areas add
--   2 x w^2 x the sum of their variances of coverage and of mortality. The 2 is because another
--   area's error arrives twice, about equally: through its natives here, and this area's there.
--   An adjustment puts the absorbed error of coverage back. The bias then has that error's sign,
--   whichever it is, so the effects are raised from the one-sided limit of 90% to the two-sided.
-- Source: netmig's own rule, by the delta method.
-- Reads: birthplace_balances, birthplace_migration, national_survival_rates.
-- Grain: area, sex, subgroup, cohort.
-- Explained: its terms are operands in cell_margins.
with natives as (
    select
        here.area,
        here.sex,
        here.subgroup,
        here.age_start,
        here.enumerated_population,
        here.expected_population as survivors,
        least(greatest(coalesce(here.survival_rate, 1), 0), 1) as survival,
        here.base_population * (1 - survival) as deaths,
        in_direction(1, coalesce(1 / nullif(here.survival_rate, 0), 1)) as revival,
        least(coalesce(here.base_population / nullif(rates.base_population, 0), 0), 1) as absorbed,
        revival * (1 - absorbed) as kept,
        if(
            getvariable('rates_by_birthplace') and getvariable('adjustment') != 'none',
            1.6448536269514722 / 1.2815515655446004,
            1
        ) as sides,
        coverage_variance(here.enumerated_population, here.expected_population)
        + pow(mortality_error(deaths * survival), 2) as own_variance,
        here.birthplace,
        here.forward_net_migration / coalesce(nullif(sqrt(survival), 0), 1) as mid_interval
    from birthplace_migration as here
    left join national_survival_rates as rates
        on
            getvariable('rates_by_birthplace')
            and here.birthplace = rates.birthplace
            and here.sex = rates.sex
            and here.subgroup = rates.subgroup
            and here.age_start = rates.age_start
),

with_others as (
    select
        *,
        sum(own_variance) over (partition by birthplace, sex, subgroup, age_start)
        - own_variance as others_variance
    from natives
),

cells as (
    select
        area,
        sex,
        subgroup,
        age_start,
        sum(kept * sides * survivors) as start_effect,
        sum(kept * sides * enumerated_population) as end_effect,
        sum(revival * kept * chance_in_deaths(deaths, survival)) as chance_variance,
        sqrt(
            pow(sum(kept * mortality_error(deaths * survival)), 2)
            + 2 * sum(pow(revival * absorbed, 2) * greatest(others_variance, 0))
        ) as model_error,
        sum(mid_interval) as mid_interval
    from with_others
    group by area, sex, subgroup, age_start
)

select
    cells.area,
    balances.cell_id,
    cells.start_effect,
    cells.end_effect,
    cells.chance_variance,
    cells.model_error,
    0 as level_error,
    -- Where out-migration is measured elsewhere, the area's own residents do not sum to M.
    if(
        getvariable('by_age') and balances.flags is null,
        cells.mid_interval,
        (balances.forward_net_migration + balances.reverse_net_migration) / 2
    ) as unbiased_net_migration
from cells
inner join birthplace_balances as balances using (area, sex, subgroup, age_start)
