-- The nation's cohorts and their deaths, where none are registered. What the life table leaves
-- unexplained is either its own error or a change in coverage. An error in its level grows with
-- mortality, and coverage does not, so a weighted regression over the cohorts tells them apart.
-- What is left in a cohort is divided between the two by their variances: nearly all is coverage
-- among the young, and nearly all is mortality among the oldest.
-- Formula: R = P1 - B + d - I = a x Q + k x G + e, where Q = P1 / h is the effect of coverage and
--   G = -ln(h) x (P1 / h + h x B) that of mortality. Coverage rate c = a + own share x e / Q, and
--   D = c x P1 - (P1 - B - I).
-- Source: netmig's own rule. The four standard deviations are assumptions.
-- Reads: age_groups, national_arrivals, national_cells.
-- Grain: sex, subgroup or all, cohort.
-- Explained: its sums are operands in coverage_changes.
with deviations as (
    select
        0.05::double as common_coverage,
        0.02::double as own_coverage,
        0.15::double as table_level,
        0.05::double as own_mortality
),

cells as (
    select
        *,
        sqrt(greatest(survival_rate, 0.001)) as half_survival
    from national_cells
    where
        age_start in (
            select age_groups.age_start from age_groups
            where age_groups.base_from != 'child_woman'
        )
),

pooled as (
    select
        sex,
        label_or_all(subgroup, 'coverage_by_subgroup') as subgroup,
        age_start,
        sum(base_population) as base_population,
        sum(enumerated_population) as enumerated_population,
        sum(deaths_expected(base_population, enumerated_population, survival_rate)) as deaths,
        sum(enumerated_population / half_survival) as by_coverage,
        sum(
            -ln(half_survival)
            * (enumerated_population / half_survival + half_survival * base_population)
        ) as by_mortality
    from cells
    group by all
),

residuals as (
    select
        pooled.*,
        deviations.common_coverage,
        deviations.own_coverage,
        deviations.table_level,
        pooled.enumerated_population - pooled.base_population - coalesce(arrived.people, 0)
            as growth,
        growth + pooled.deaths as residual,
        power(deviations.own_coverage * pooled.by_coverage, 2) as coverage_variance,
        1 / nullif(coverage_variance + power(deviations.own_mortality * pooled.by_mortality, 2), 0)
            as weight,
        coverage_variance * weight as own_share
    from pooled
    cross join deviations
    left join national_arrivals as arrived using (sex, subgroup, age_start)
),

-- The normal equations, with the deviations of a and k as priors. Q and G are q and g here.
equations as (
    select
        *,
        sum(weight * by_coverage * by_coverage) over class + power(common_coverage, -2) as qq,
        sum(weight * by_coverage * by_mortality) over class as qg,
        sum(weight * by_mortality * by_mortality) over class + power(table_level, -2) as gg,
        sum(weight * by_coverage * residual) over class as qr,
        sum(weight * by_mortality * residual) over class as gr
    from residuals
    window class as (partition by sex, subgroup)
),

solved as (
    select
        *,
        qq * gg - qg * qg as determinant,
        (gg * qr - qg * gr) / determinant as common_rate,
        (qq * gr - qg * qr) / determinant as level,
        common_rate + own_share * (residual - common_rate * by_coverage - level * by_mortality)
        / nullif(by_coverage, 0) as coverage_rate,
        own_share * by_mortality / nullif(by_coverage, 0) as level_effect,
        (1 - own_share) * own_coverage * own_coverage + (
            (1 - own_share) * (1 - own_share) * gg
            + 2 * (1 - own_share) * level_effect * qg
            + level_effect * level_effect * qq
        ) / determinant as rate_variance
    from equations
)

select
    sex,
    subgroup,
    age_start,
    base_population,
    enumerated_population,
    coalesce(coverage_rate, 0) * enumerated_population - growth as deaths,
    coalesce(sqrt(greatest(rate_variance, 0)), 0) * enumerated_population as deaths_error
from solved
