-- Each cell's survival by its own life table and by the nation's. A cohort that straddles the first
-- census takes the mean of its two parts' rates, weighted by their bases.
-- Formula: s = (births x s from birth + P0 x s from the census) / B.
-- Source: netmig's own rule.
-- Reads: age_groups, areas, cohorts, life_table_rates.
-- Grain: area, sex, subgroup, cohort.
with cells as (
    select
        cohorts.*,
        areas.life_table,
        case age_groups.base_from
            when 'births' then 1
            when 'census' then 0
            when
                'births_and_census'
                then coalesce(cohorts.births / nullif(cohorts.base_population, 0), 0)
        end as born
    from cohorts
    inner join areas on cohorts.area = areas.area
    inner join age_groups on cohorts.age_start = age_groups.age_start
)

select
    cells.area,
    cells.sex,
    cells.subgroup,
    cells.age_start,
    cells.cell_id,
    cells.base_population,
    cells.enumerated_population,
    if(cells.born = 0, 0, cells.born * own.survival_from_birth)
    + if(cells.born = 1, 0, (1 - cells.born) * own.survival_from_census) as life_table_rate,
    if(cells.born = 0, 0, cells.born * nation.survival_from_birth)
    + if(cells.born = 1, 0, (1 - cells.born) * nation.survival_from_census)
        as national_life_table_rate
from cells
left join life_table_rates as own
    on
        cells.life_table = own.life_table
        and cells.sex = own.sex
        and cells.subgroup = own.subgroup
        and cells.age_start = own.age_start
left join life_table_rates as nation
    on
        nation.life_table = 'nation'
        and cells.sex = nation.sex
        and cells.subgroup = nation.subgroup
        and cells.age_start = nation.age_start
