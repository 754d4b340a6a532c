-- The nation's cohorts and their registered deaths, shared by the Lexis diagram as an area's are.
-- Where the figures lack ages, sexes or subgroups, the life table divides them, and may be 5% out.
-- Formula: D = sum of (figure x share).
-- Source: the vital-statistics method of Young (1978), taken down to cohorts.
-- Reads: national_cells, input national_deaths.
-- Grain: sex, subgroup, cohort.
-- Explained: its sums are operands in coverage_changes.
with figures as (
    select
        label_or_all(facts.sex, 'by_sex') as sex,
        label_or_all(facts.subgroup, 'national_deaths_by_subgroup') as subgroup,
        facts.age_start,
        facts.age_end,
        facts.period_start,
        facts.period_end,
        sum(facts.value * plan_shares.share) as deaths
    from facts_of('national_deaths') as facts
    inner join plan_shares
        on
            plan_shares.role = 'national_deaths'
            and facts.age_start is not distinct from plan_shares.age_start
            and facts.age_end is not distinct from plan_shares.age_end
            and facts.period_start is not distinct from plan_shares.period_start
            and facts.period_end is not distinct from plan_shares.period_end
    group by all
),

weighted as (
    select
        cells.sex,
        cells.subgroup,
        cells.age_start,
        figures.deaths,
        lexis.fixed_share,
        (
            figures.sex, figures.subgroup, figures.age_start, figures.period_start,
            if(lexis.fixed_share is null, -1, cells.age_start)
        ) as part,
        coalesce(figures.age_start, -1) < 0
        or figures.sex != cells.sex
        or figures.subgroup != label_or_all(cells.subgroup, 'coverage_by_subgroup')
        and figures.subgroup = 'all' as is_assumed,
        lexis_deaths(
            cells.dying, cells.base_population, cells.revived,
            at_harshness(
                cells.harshness, lexis.with_base, lexis.high_with_base, lexis.harsh_with_base
            ),
            at_harshness(
                cells.harshness, lexis.with_count, lexis.high_with_count, lexis.harsh_with_count
            )
        ) as weight
    from figures
    inner join plan_lexis as lexis
        on
            lexis.role = 'national_deaths'
            and figures.age_start is not distinct from lexis.age_start
            and figures.age_end is not distinct from lexis.age_end
            and figures.period_start is not distinct from lexis.period_start
            and figures.period_end is not distinct from lexis.period_end
    inner join with_mortality('national_cells') as cells
        on
            lexis.cohort = cells.age_start
            and figures.sex in ('all', cells.sex)
            and figures.subgroup in ('all', cells.subgroup)
),

shared as (
    select
        sex,
        subgroup,
        age_start,
        is_assumed,
        deaths * coalesce(fixed_share, 1) * weight / sum(weight) over (partition by part) as deaths
    from weighted
)

select
    cells.sex,
    cells.subgroup,
    cells.age_start,
    cells.base_population,
    cells.enumerated_population,
    coalesce(sum(shared.deaths), 0) as deaths,
    0.05 * coalesce(sum(shared.deaths) filter (where shared.is_assumed), 0) as deaths_error
from national_cells as cells
left join shared using (sex, subgroup, age_start)
group by all
