-- Each cell's weight in its area's deaths. None is negative. Where no deaths are expected at all,
-- the weights are the people, or are equal if there are none.
-- Formula: weight = d x (1 + tilt x X).
-- Source: netmig's own rule.
-- Reads: death_totals, expected_deaths.
-- Grain: area, sex, subgroup, cohort.
-- Explained: by cohort_deaths.
with numbered as (
    select
        *,
        row_number() over (order by area, sex, subgroup) as total_id
    from death_totals
)

select
    cells.cell_id,
    cells.base_population,
    cells.enumerated_population,
    cells.survival_rate,
    cells.tilt,
    totals.total_id,
    totals.deaths as all_deaths,
    totals.national_scale * cells.expected_deaths as scaled_deaths,
    if(
        totals.excess is null,
        cells.base_population + cells.enumerated_population + 1e-9,
        scaled_deaths * greatest(1 + cells.tilt * totals.excess, 0)
    ) as weight
from expected_deaths as cells
inner join numbered as totals
    on
        cells.area = totals.area
        and cells.deaths_sex = totals.sex
        and cells.deaths_subgroup = totals.subgroup
