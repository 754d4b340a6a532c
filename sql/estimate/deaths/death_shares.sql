-- The share of each figure that each cell takes: by the Lexis diagram, in proportion to the deaths
-- that the cell expects at those ages in that period. One year of age in one year goes to its
-- cohorts in fixed shares. The early and late parts lie between those of a usual, a high and a
-- harsh mortality.
-- Formula: share = weight / sum of weights, where
--   weight = (1 - s) x (B x early part + P1 / s x late part).
-- Source: the Lexis diagram.
-- Reads: death_figures, expected_deaths.
-- Grain: one figure and cell.
-- Explained: by cohort_deaths.
with reached as (
    select
        figures.figure_id,
        figures.margin_id,
        figures.area,
        figures.sex as given_sex,
        figures.subgroup as given_subgroup,
        figures.age_start as given_age,
        figures.period_start as given_period,
        figures.deaths,
        plan_classes.sex,
        plan_classes.subgroup,
        plan_lexis.cohort as age_start,
        plan_lexis.with_base,
        plan_lexis.with_count,
        plan_lexis.high_with_base,
        plan_lexis.high_with_count,
        plan_lexis.harsh_with_base,
        plan_lexis.harsh_with_count,
        plan_lexis.fixed_share
    from death_figures as figures
    inner join plan_lexis
        on
            plan_lexis.role = 'deaths'
            and figures.age_start is not distinct from plan_lexis.age_start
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
        reached.margin_id,
        reached.given_sex,
        reached.given_subgroup,
        reached.given_age,
        reached.given_period,
        reached.deaths,
        reached.fixed_share,
        if(reached.fixed_share is null, -1, reached.age_start) as part,
        cells.cell_id,
        lexis_deaths(
            cells.dying, cells.base_population, cells.revived,
            at_harshness(
                cells.harshness, reached.with_base, reached.high_with_base, reached.harsh_with_base
            ),
            at_harshness(
                cells.harshness,
                reached.with_count, reached.high_with_count, reached.harsh_with_count
            )
        ) as weight
    from reached
    inner join with_mortality('expected_deaths') as cells using (area, sex, subgroup, age_start)
)

select
    cell_id,
    margin_id,
    given_sex,
    given_subgroup,
    given_age,
    given_period,
    deaths,
    coalesce(fixed_share, 1) * weight / sum(weight) over (partition by figure_id, part) as share
from weighted
