-- The share of each registered figure that each cell takes: by the Lexis diagram, in proportion to
-- the deaths that the cell expects at those ages in that period. One year of age in one year goes
-- to its cohorts by area alone. A census rate can be 1 by an error of coverage, so a cohort that
-- rests on one is taken to die at no less than a third of the usual rate. The early and late
-- parts lie between those of a usual and of a harsh mortality, as the log of its survival s does.
-- Formula: share = weight / sum of weights, where
--   weight = (1 - s) x (B x early part + P1 / s x late part).
-- Source: the Lexis diagram.
-- Reads: death_figures, expected_deaths.
-- Grain: one figure and cell.
-- Explained: by cohort_deaths.
with cells as (
    select
        cells.area,
        cells.sex,
        cells.subgroup,
        cells.age_start,
        cells.cell_id,
        cells.base_population,
        cells.enumerated_population / greatest(cells.survival_rate, 0.001) as revived,
        greatest(
            1 - cells.survival_rate,
            if(getvariable('life_table_dataset') is null, (1 - plan_dying.usual_survival) / 3, 0)
        ) as dying,
        least(1, greatest(0, coalesce(
            ln(plan_dying.usual_survival / greatest(cells.survival_rate, 1e-30))
            / nullif(ln(plan_dying.usual_survival / greatest(plan_dying.harsh_survival, 1e-30)), 0),
            0
        ))) as harshness
    from expected_deaths as cells
    inner join plan_dying on cells.age_start = plan_dying.cohort
),

reached as (
    select
        figures.figure_id,
        figures.area,
        figures.given_sex,
        figures.given_subgroup,
        figures.given_age,
        figures.given_period,
        figures.deaths,
        plan_classes.sex,
        plan_classes.subgroup,
        plan_lexis.cohort as age_start,
        plan_lexis.with_base,
        plan_lexis.with_count,
        plan_lexis.harsh_with_base - plan_lexis.with_base as more_with_base,
        plan_lexis.harsh_with_count - plan_lexis.with_count as more_with_count,
        if(figures.stands_for_others, null, plan_lexis.fixed_share) as fixed_share
    from death_figures as figures
    inner join plan_lexis
        on
            figures.age_start is not distinct from plan_lexis.age_start
            and figures.age_end is not distinct from plan_lexis.age_end
            and figures.period_start is not distinct from plan_lexis.period_start
            and figures.period_end is not distinct from plan_lexis.period_end
    inner join plan_classes
        on
            figures.sex in ('all', plan_classes.sex)
            and figures.subgroup in ('all', plan_classes.subgroup)
),

weighted as (
    select
        reached.figure_id,
        reached.given_sex,
        reached.given_subgroup,
        reached.given_age,
        reached.given_period,
        reached.deaths,
        reached.fixed_share,
        if(reached.fixed_share is null, -1, reached.age_start) as part,
        cells.cell_id,
        sum(
            cells.dying * (
                cells.base_population
                * (reached.with_base + cells.harshness * reached.more_with_base)
                + cells.revived * (reached.with_count + cells.harshness * reached.more_with_count)
            )
            -- Deaths among people whom neither census has still go somewhere.
            + 1e-15 * (reached.with_base + reached.with_count)
            + 1e-300
        ) as weight
    from reached
    inner join cells using (area, sex, subgroup, age_start)
    group by all
)

select
    cell_id,
    given_sex,
    given_subgroup,
    given_age,
    given_period,
    deaths,
    coalesce(fixed_share, 1) * weight / sum(weight) over (partition by figure_id, part) as share
from weighted
