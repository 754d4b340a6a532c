-- Deaths that have no ages, shared among the cells. The weights already sum to the registered
-- deaths, unless one of them was floored at zero.
-- Formula: D = registered deaths x weight / sum of weights.
-- Source: the vital-statistics method of Young (1978), taken down to cohorts.
-- Reads: tilted_cells.
-- Grain: area, sex, subgroup, cohort.
with cells as (
    select * from tilted_cells
),

sums as (
    select
        total_id,
        sum(weight) as weights
    from cells
    group by total_id
)

select
    cells.cell_id,
    cells.scaled_deaths as expected_deaths,
    if(cells.all_deaths = 0, 0, cells.all_deaths * cells.weight / sums.weights) as deaths,
    null as unplaced_deaths
from cells
inner join sums using (total_id)
