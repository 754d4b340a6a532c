-- What can put an area's vital-statistics total wrong: its censuses, and its share of the nation's
-- change in coverage, which the total takes for migration.
-- Formula: an error in P0 or in P1 counts once. The bias is the change in coverage that the cells
--   were cleared of, or else P1 x the nation's coverage rate, plus what rounding T added to it.
-- Source: netmig's own rule.
-- Reads: adjustment_factors, control_totals, national_balance.
-- Grain: area.
-- Explained: no cell uses it.
select
    totals.area,
    sum(totals.population_start) as start_effect,
    sum(totals.population_end) as end_effect,
    0 as chance_variance,
    0 as model_error,
    0 as level_error,
    sum(
        if(
            getvariable('removes_coverage'),
            factors.gap,
            totals.population_end * national_balance.coverage_rate
        )
        + totals.vital_net_migration
        - (totals.population_end - totals.population_start - totals.natural_increase)
    ) as bias
from control_totals as totals
left join adjustment_factors as factors using (area, sex, subgroup)
cross join national_balance
group by totals.area
