-- Steps in which a cell is missing, doubled or not a number. Cells are numbered from 1 without a
-- gap, so a step has each once only if their count and the sum of their hashes are right.
with wanted as (
    select count(*) as cells, sum(hash(numbers.range::integer)) as hashes
    from range(1, 1 + getvariable('cell_count')) as numbers
),

found as (
    select 'cohorts' as step, count(*) as cells, sum(hash(cell_id)) as hashes, count(*) filter (where isfinite(enumerated_population)) as figures
    from cohorts
    union all
    select 'expected_population', count(*), sum(hash(cell_id)), count(*) filter (where isfinite(expected_population))
    from expected_population
    union all
    select 'preliminary_migration', count(*), sum(hash(cell_id)), count(*) filter (where isfinite(preliminary_net_migration))
    from preliminary_migration
    union all
    select 'adjusted_migration', count(*), sum(hash(cell_id)), count(*) filter (where isfinite(adjusted_net_migration))
    from adjusted_migration
    union all
    select 'migration_rates', count(*), sum(hash(cell_id)), count(*) filter (where coalesce(isfinite(net_migration_rate), true))
    from migration_rates
)

select found.step, wanted.cells as cells_wanted, found.cells, found.figures
from found
cross join wanted
where found.cells != wanted.cells or found.hashes != wanted.hashes or found.figures != wanted.cells
