-- The finest cells that the margins tell apart, each with the margin or block of every layer that
-- holds it. These are the same in every area.
-- Reads: the plan.
-- Grain: layer, and sex, subgroup, piece of the ages and piece of the days.
-- Explained: it has no arithmetic.
with kinds as (
    select
        classes.sex,
        classes.subgroup,
        ages.age_piece,
        periods.period_piece,
        row_number() over (
            order by classes.sex, classes.subgroup, ages.age_piece, periods.period_piece
        ) as kind_id
    from plan_fitted_classes as classes
    cross join plan_fitted_ages as ages
    cross join plan_fitted_periods as periods
),

held as (
    select
        kinds.*,
        layers.layer,
        layers.parts_layer,
        layers.totals_layer,
        if(layers.by_sex, kinds.sex, 'all') as margin_sex,
        if(layers.by_subgroup, kinds.subgroup, 'all') as margin_subgroup,
        ages.age_start,
        ages.age_end,
        periods.period_start,
        periods.period_end
    from kinds
    inner join plan_layer_ages as ages on kinds.age_piece = ages.age_piece
    inner join plan_layer_periods as periods
        on kinds.period_piece = periods.period_piece and ages.layer = periods.layer
    inner join plan_layers as layers on ages.layer = layers.layer
)

select
    *,
    dense_rank() over (
        order by layer, margin_sex, margin_subgroup, age_start, age_end, period_start, period_end
    ) as key_id,
    count(*) over (
        partition by
            layer, margin_sex, margin_subgroup, age_start, age_end, period_start, period_end
    ) as cell_count
from held
