-- Steps in which a cell is missing, duplicated or not a number. Cells are numbered consecutively
-- from 1, so the check compares their count and the sum of their hashes.
with wanted as (
    select
        count(*) as cells,
        sum(hash(numbers.range::integer)) as hash_sum
    from range(1, 1 + getvariable('cell_count')) as numbers
),

figures as (
    select
        'cohorts' as step,
        cell_id,
        enumerated_population as figure
    from cohorts
    union all
    select
        'expected_population' as step,
        cell_id,
        expected_population as figure
    from expected_population
    union all
    select
        'preliminary_migration' as step,
        cell_id,
        preliminary_net_migration as figure
    from preliminary_migration
    union all
    select
        'adjusted_migration' as step,
        cell_id,
        adjusted_net_migration as figure
    from adjusted_migration
    union all
    select
        'migration_rates' as step,
        cell_id,
        coalesce(net_migration_rate, 0) as figure
    from migration_rates
    union all
    select
        'cell_margins' as step,
        cell_id,
        margin as figure
    from cell_margins
),

found as (
    select
        step,
        count(*) as cells,
        sum(hash(cell_id)) as hash_sum,
        count(*) filter (where isfinite(figure)) as numbers
    from figures
    group by step
),

steps as (
    select
        unnest(
            [
                'cohorts',
                'expected_population',
                'preliminary_migration',
                'adjusted_migration',
                'migration_rates',
                'cell_margins'
            ]
        ) as step
)

select
    steps.step,
    wanted.cells as cells_wanted,
    found.cells,
    found.numbers
from steps
cross join wanted
left join found on steps.step = found.step
where
    not coalesce(
        found.cells = wanted.cells
        and found.hash_sum = wanted.hash_sum
        and found.numbers = wanted.cells,
        false
    )
