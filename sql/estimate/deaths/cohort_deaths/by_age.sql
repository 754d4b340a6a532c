-- Deaths by age at death, summed over the figures that each cell has a share of. A death is in the
-- cell or not, so the binomial variance of each share says how well they are placed.
-- Formula: D = sum of (figure x share).
-- Source: the vital-statistics method of Young (1978), taken down to cohorts.
-- Reads: death_shares, death_totals, expected_deaths.
-- Grain: area, sex, subgroup, cohort.
with sums as (
    select
        cell_id,
        sum(deaths * share) as deaths,
        sum(abs(deaths) * share * greatest(1 - share, 0)) as unplaced_deaths
    from death_shares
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
