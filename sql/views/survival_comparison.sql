-- McInnis's comparison of census with life-table survival, for each area and sex: forward net
-- migration per 1,000 at the second census by each, and how far apart they are by age.
with cells as (
    select
        *,
        abs(forward_net_migration - life_table_net_migration) as difference
    from history.sensitivity
    where
        life_table_net_migration is not null
        and enumerated_population > 0
        and run_id in (
            select runs.run_id from audit.runs as runs
            where runs.survival = 'census'
        )
)

select
    cells.study,
    cells.run_id,
    cells.area,
    cells.area_name,
    cells.sex,
    count(*) as cells,
    sum(enumerated_population) as enumerated_population,
    1000 * sum(cells.forward_net_migration) / sum(cells.enumerated_population) as census_per_1000,
    1000
    * sum(cells.life_table_net_migration)
    / sum(cells.enumerated_population) as life_table_per_1000,
    1000 * avg(cells.difference / cells.enumerated_population) as mean_difference_per_1000,
    1000 * sum(cells.difference) / sum(cells.enumerated_population) as weighted_difference_per_1000
from cells
group by cells.study, cells.run_id, cells.area, cells.area_name, cells.sex
order by run_id, area, sex
