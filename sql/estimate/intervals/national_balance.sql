-- The change in coverage that the vital-statistics totals hold. It is known where the areas are
-- the nation and its immigration is known, and is otherwise taken as zero.
-- Formula: coverage rate = (sum of T - net immigration) / sum of P1.
-- Source: netmig's own rule.
-- Reads: cohort_immigration, control_totals.
-- Grain: one row.
-- Explained: it is part of the bias in cell_margins.
with arrived as (
    select coalesce(sum(net_immigration), 0) as people from cohort_immigration
)

select
    coalesce(
        (sum(totals.vital_net_migration) - min(arrived.people))
        / nullif(sum(totals.population_end), 0),
        0
    ) as coverage_rate
from control_totals as totals
cross join arrived
where getvariable('knows_national_balance')
