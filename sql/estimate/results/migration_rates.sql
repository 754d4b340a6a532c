-- The rate on the study's base, and the cautions that apply to the cell. A zero base gives no rate.
-- With registered deaths, E also bears the migrants' deaths and change in coverage. Where those
-- outweigh the cohort's own survivors, or it has none, the survivors stand in for E.
-- Formula: rate = rate_per x adjusted M / the rate's denominator.
-- Source: Young (1978), Table C; McInnis (1974).
-- Reads: adjusted_migration, age_groups, apportioned_cells, area_flags, birthplace_balances,
--   child_woman_migration, cohort_deaths, cohorts, expected_population, judged_rates,
--   preliminary_migration.
-- Grain: area, sex, subgroup, cohort.
with cohort_flags as (
    select
        plan_classes.sex,
        plan_classes.subgroup,
        age_groups.age_start,
        join_flags(age_groups.flags, rates.flags) as flags
    from plan_classes
    cross join age_groups
    left join judged_rates as rates
        on
            rates.birthplace = 'all'
            -- With registered deaths and a life table, the nation's rates serve only to compare.
            and not (
                getvariable('registered_deaths') and getvariable('life_table_dataset') is not null
            )
            and plan_classes.sex = rates.sex
            and plan_classes.subgroup = rates.subgroup
            and age_groups.age_start = rates.age_start
),

method_flags as (
    select
        cell_id,
        flags
    from birthplace_balances
    where flags is not null
    union all
    select
        cell_id,
        'no_women' as flags
    from child_woman_migration
    where women = 0
    union all
    select
        expected.cell_id,
        'expected_below_zero' as flags
    from expected_population as expected
    inner join cohorts using (cell_id)
    inner join preliminary_migration as preliminary using (cell_id)
    where
        getvariable('registered_deaths')
        and expected.expected_population = 0
        and preliminary.preliminary_net_migration > cohorts.enumerated_population + 1e-9
        and cohorts.base_population is not null
),

cells as (
    select
        cohorts.*,
        adjusted.adjusted_net_migration,
        survivors_of(
            cohorts.base_population, cohorts.enumerated_population, cohort_deaths.deaths
        ) as survivors,
        case
            when not getvariable('by_age') then null
            when cohorts.base_population = 0 and expected.expected_population != 0 then 0
            when expected.expected_population < survivors / 2 then survivors
        end as base_survivors,
        rate_denominator(
            getvariable('rate_base'),
            cohorts.base_population,
            coalesce(base_survivors, expected.expected_population),
            cohorts.enumerated_population
        ) as denominator
    from cohorts
    inner join expected_population as expected using (cell_id)
    inner join adjusted_migration as adjusted using (cell_id)
    left join cohort_deaths using (cell_id)
)

select
    cells.cell_id,
    cells.base_survivors,
    case
        when coalesce(method_flags.flags, '') != 'natives_not_counted'
            then migration_rate(
                getvariable('rate_per'), cells.adjusted_net_migration, cells.denominator
            )
    end as net_migration_rate,
    nullif(concat_ws(
        ',',
        cells.flags,
        cohort_flags.flags,
        area_flags.flags,
        method_flags.flags,
        apportioned_cells.flags,
        case
            when is_nobody(cells.denominator) then 'zero_base'
            when cells.denominator < getvariable('small_base') then 'small_base'
        end,
        if(
            getvariable('rate_base') = 'expected' and not is_nobody(cells.base_survivors),
            'rate_on_survivors',
            null
        ),
        if(
            -cells.adjusted_net_migration > cells.base_population + 1e-6,
            'outflow_exceeds_base',
            null
        )
    ), '') as flags
from cells
inner join cohort_flags using (sex, subgroup, age_start)
inner join area_flags
    on
        cells.area = area_flags.area
        and label_or_all(cells.sex, 'control_by_sex') = area_flags.sex
        and label_or_all(cells.subgroup, 'control_by_subgroup') = area_flags.subgroup
left join method_flags on cells.cell_id = method_flags.cell_id
left join apportioned_cells on cells.cell_id = apportioned_cells.cell_id
