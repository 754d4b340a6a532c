-- Control totals that differ from the sum of their cells' adjusted estimates.
with sums as (
    select
        cohorts.area,
        label_or_all(cohorts.sex, 'control_by_sex') as sex,
        label_or_all(cohorts.subgroup, 'control_by_subgroup') as subgroup,
        sum(adjusted.adjusted_net_migration) as adjusted_net_migration,
        sum(abs(adjusted.adjusted_net_migration)) as size
    from adjusted_migration as adjusted
    inner join cohorts using (cell_id)
    group by all
)

select
    totals.area,
    totals.sex,
    totals.subgroup,
    totals.vital_net_migration,
    sums.adjusted_net_migration
from control_totals as totals
left join sums using (area, sex, subgroup)
where not coalesce(
    abs(totals.vital_net_migration - sums.adjusted_net_migration)
    <= 1e-6 + 1e-11 * (sums.size + totals.population_start + totals.population_end),
    false
)
