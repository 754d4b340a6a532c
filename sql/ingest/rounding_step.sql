-- The largest usual step of rounding that every figure is a multiple of, if so many different
-- figures are that it cannot be chance.
-- Reads: cells.
with figures as (
    select distinct value
    from cells
    where value <> 0 and mark is null
),

steps as (
    select unnest([3, 5, 10, 50, 100, 1000]) as step
),

fitting as (
    select steps.step
    from figures
    cross join steps
    group by steps.step
    having bool_and(figures.value % steps.step = 0) and count(*) >= $fewest_figures
)

select max(step) as step
from fitting
