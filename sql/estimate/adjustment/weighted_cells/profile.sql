-- The gap is shared by the study's age profile. Where several sexes or subgroups come under one of
-- its weights, they share it by their people; a cell that never had anybody takes none.
-- Formula: weight = the profile's x P1 / sum of P1 under it (or by B, where that sum is 0).
-- Source: Census Bureau (1965).
-- Reads: controlled_cells, input adjustment_profile.
-- Grain: area, sex, subgroup, cohort.
with weights as (
    select
        label_or_all(facts.sex, 'adjustment_by_sex') as sex,
        label_or_all(facts.subgroup, 'adjustment_by_subgroup') as subgroup,
        plan_shares.cohort as age_start,
        sum(facts.value * plan_shares.share) as weight
    from facts_of('adjustment_profile') as facts
    inner join plan_shares
        on
            plan_shares.role = 'adjustment_profile'
            and facts.age_start = plan_shares.age_start
            and facts.age_end is not distinct from plan_shares.age_end
    group by all
)

select
    cells.*,
    weights.weight * coalesce(
        cells.enumerated_population / nullif(sum(cells.enumerated_population) over alike, 0),
        cells.base_population / nullif(sum(cells.base_population) over alike, 0),
        0
    ) as weight
from controlled_cells as cells
left join weights
    on
        label_or_all(cells.sex, 'adjustment_by_sex') = weights.sex
        and label_or_all(cells.subgroup, 'adjustment_by_subgroup') = weights.subgroup
        and cells.age_start = weights.age_start
window alike as (
    partition by
        cells.area,
        cells.control_sex,
        cells.control_subgroup,
        cells.age_start,
        weights.sex,
        weights.subgroup
)
