-- How each source of error reaches P1 - B + D when a total of deaths is shared out by B and P1.
-- An area's overcount raises all its expected deaths, and the registered total takes the excess
-- back by the tilt. So the cells' effects sum to the area's counts.
-- Formula: with b = B x h / (B x h + P1), and u the cell's share of the sum of d x tilt, the
--   effects are B - (D x b - u x sum of D x b) and P1 + (D x (1 - b) - u x sum of D x (1 - b)).
--   The deaths have chance variance max(D, 0.5) x s and an error of mortality. One death more is
--   one fewer in P1, so these count as an error in P1 does. Chance strikes one cell alone, so
--   the total takes back only the share u of it: it counts (1 + D / (B x h + P1)) x (1 - u) times,
--   if that is more.
-- Source: netmig's own rule, by the delta method.
-- Reads: child_woman_migration, cohort_deaths, expected_deaths, level_errors,
--   preliminary_migration.
-- Grain: area, sex, subgroup, cohort.
-- Explained: its terms are operands in cell_margins.
with cells as (
    select
        expected.area,
        expected.deaths_sex,
        expected.deaths_subgroup,
        expected.cell_id,
        expected.base_population,
        expected.enumerated_population,
        greatest(expected.survival_rate, 0) as survival,
        dead.deaths,
        dead.expected_deaths * expected.tilt as tilted,
        expected.base_population * sqrt(survival) as halfway,
        dead.deaths * coalesce(halfway / nullif(halfway + expected.enumerated_population, 0), 1)
            as by_base
    from expected_deaths as expected
    inner join cohort_deaths as dead using (cell_id)
),

totals as (
    select
        area,
        deaths_sex,
        deaths_subgroup,
        coalesce(sum(by_base) / nullif(sum(tilted), 0), 0) as returned_by_base,
        coalesce(sum(deaths - by_base) / nullif(sum(tilted), 0), 0) as returned_by_count,
        sum(tilted) as tilted
    from cells
    group by area, deaths_sex, deaths_subgroup
),

effects as (
    select
        cells.area,
        cells.cell_id,
        cells.deaths,
        cells.survival,
        cells.base_population - cells.by_base + cells.tilted * totals.returned_by_base
            as start_effect,
        cells.enumerated_population + cells.deaths - cells.by_base
        - cells.tilted * totals.returned_by_count as end_effect,
        greatest(end_effect / nullif(cells.enumerated_population, 0), 1) as derivative,
        greatest(
            derivative,
            (1 + cells.deaths / nullif(cells.halfway + cells.enumerated_population, 0))
            * (1 - cells.tilted / nullif(totals.tilted, 0))
        ) as own_derivative
    from cells
    inner join totals using (area, deaths_sex, deaths_subgroup)
)

select
    effects.area,
    effects.cell_id,
    effects.start_effect,
    effects.end_effect,
    pow(effects.own_derivative, 2) * chance_in_deaths(effects.deaths, effects.survival)
        as chance_variance,
    effects.derivative * mortality_error(effects.deaths * effects.survival) as model_error,
    coalesce(level_errors.level_error, 0) as level_error,
    preliminary.preliminary_net_migration as unbiased_net_migration
from effects
inner join preliminary_migration as preliminary using (cell_id)
left join level_errors using (cell_id)
where effects.cell_id not in (select children.cell_id from child_woman_migration as children)
