-- Fitted deaths by age at death, summed over the cells of the fit that each cohort has a share of.
-- What is known for certain is the narrowest known sum that holds such a cell, so the variance is
-- the binomial one of the cohort's share of that sum.
-- Formula: D = sum of (fitted deaths x share).
-- Source: the vital-statistics method of Young (1978), taken down to cohorts.
-- Reads: death_shares, death_totals, expected_deaths.
-- Grain: area, sex, subgroup, cohort.
with by_margin as (
    select
        cell_id,
        sum(deaths * share) as taken,
        sum(sum(deaths * share)) over (partition by margin_id) as known
    from death_shares
    group by cell_id, margin_id
),

sums as (
    select
        cell_id,
        sum(taken) as deaths,
        sum(taken * greatest(1 - taken / nullif(known, 0), 0)) as unplaced_deaths
    from by_margin
    group by cell_id
)

select
    cells.cell_id,
    cells.expected_deaths * (select max(totals.national_scale) from death_totals as totals)
        as expected_deaths,
    coalesce(sums.deaths, 0) as deaths,
    coalesce(sums.unplaced_deaths, 0) as unplaced_deaths
from expected_deaths as cells
left join sums using (cell_id)
