-- McInnis's comparison of census survival with life-table survival, for each area and sex. It gives
-- forward net migration by each, per 1,000 people at the second census, and their mean difference
-- by age.
with compared as (
    select sensitivity.*
    from history.sensitivity as sensitivity
    inner join audit.runs as runs using (run_id)
    where
        sensitivity.life_table_net_migration is not null
        and sensitivity.forward_net_migration is not null
        -- Beside registered deaths, the nation's rates are a life table's unless they have counts.
        and (runs.survival = 'census' or run_id in (
            select rates.run_id from estimate.national_survival_rates as rates
            where rates.base_population is not null
        ))
),

cells as (
    select
        *,
        abs(forward_net_migration - life_table_net_migration) as difference,
        sum(enumerated_population) over (partition by run_id, area, sex) as people
    from compared
)

select
    cells.study,
    cells.run_id,
    cells.area,
    cells.area_name,
    cells.sex,
    count(*) as cells,
    sum(enumerated_population) as enumerated_population,
    1000 * sum(cells.forward_net_migration) / nullif(any_value(cells.people), 0) as census_per_1000,
    1000
    * sum(cells.life_table_net_migration)
    / nullif(any_value(cells.people), 0) as life_table_per_1000,
    1000
    * avg(cells.difference / nullif(cells.enumerated_population, 0)) as mean_difference_per_1000,
    1000
    * sum(cells.difference)
    / nullif(any_value(cells.people), 0) as weighted_difference_per_1000,
    100
    * avg(cells.difference / nullif(abs(cells.life_table_net_migration), 0))
        as mean_percent_difference
from cells
group by cells.study, cells.run_id, cells.area, cells.area_name, cells.sex
order by cells.run_id, cells.area, cells.sex
