-- The 90% interval of each area's total, with the parts that a sum over areas needs.
-- Formula: as for a cell, from the terms of the total.
-- Source: netmig's own rule.
-- Reads: apportioning_errors, total_terms.
-- Grain: area.
-- Explained: no cell uses it.
with totals as (
    select
        terms.*,
        terms.chance_variance + coalesce(apportioned.total_variance, 0) as chance
    from total_terms as terms
    left join apportioning_errors as apportioned using (area)
)

select
    area,
    biased_margin(
        margin_of(
            local_variance(chance, model_error, start_effect, end_effect)
            + common_variance(end_effect, level_error)
        ),
        bias
    ) as margin,
    margin_of(local_variance(chance, model_error, start_effect, end_effect))
        as local_margin,
    bias as bias_margin,
    margin_of(1) * level_error as level_margin,
    end_effect
from totals
