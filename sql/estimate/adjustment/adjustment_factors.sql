-- The gap between each control total and its cells, and the factor that closes it. Plus-minus
-- would flip signs where the gap exceeds the cells' absolute sum, and no rule can share a gap among
-- weights that sum to zero; a flagged fallback takes over. The first is the study's constant c, if
-- it has one, added towards the total to each of the n cells that hold people.
-- Formula: G = T - sum of M; F = G / sum of weights, or (G - n x c) / sum of abs(M + c).
-- Source: Census Bureau (1965), appendix.
-- Reads: control_totals, weighted_cells.
-- Grain: one control total.
with cells as (
    select
        *,
        base_population + enumerated_population > 0 as is_peopled,
        getvariable('plus_minus_constant')::double as chosen
    from weighted_cells
),

sums as (
    select
        area,
        control_sex as sex,
        control_subgroup as subgroup,
        sum(preliminary_net_migration) as preliminary_net_migration,
        sum(abs(preliminary_net_migration)) as absolute_sum,
        sum(weight) as weights,
        sum(abs(weight)) as absolute_weights,
        sum(enumerated_population) as people,
        sum(base_population) as bases,
        count(*) filter (where is_peopled) as peopled_cells,
        sum(abs(preliminary_net_migration + if(is_peopled, chosen, 0))) as raised_sum,
        sum(abs(preliminary_net_migration - if(is_peopled, chosen, 0))) as lowered_sum,
        count(*) as cells
    from cells
    group by area, control_sex, control_subgroup
),

gaps as (
    select
        sums.*,
        totals.vital_net_migration - sums.preliminary_net_migration as gap,
        sign(gap) * getvariable('plus_minus_constant')::double as shift,
        gap - sums.peopled_cells * shift as translated_gap,
        if(gap > 0, sums.raised_sum, sums.lowered_sum) as translated_sum,
        -- What is left of zero after sums of doubles, and of figures written to nine decimals.
        1e-7 + 1e-13 * (sums.people + sums.bases) as noise
    from sums
    inner join control_totals as totals using (area, sex, subgroup)
),

rules as (
    select
        *,
        case
            when
                abs(gap) <= noise or getvariable('adjustment') = 'pro_rata'
                then getvariable('adjustment')
            when
                getvariable('adjustment') != 'plus_minus' and abs(weights) > noise
                then getvariable('adjustment')
            when
                getvariable('adjustment') = 'plus_minus' and abs(gap) <= weights + noise
                then 'plus_minus'
            when abs(translated_gap) <= translated_sum + noise then 'constant'
            when
                getvariable('adjustment') = 'plus_minus'
                and getvariable('plus_minus_fallback') = 'translate'
                and peopled_cells > 0
                then 'translate'
            when people > 0 then 'population_end'
            when bases > 0 then 'base'
            else 'evenly'
        end as sharing,
        case sharing
            when 'constant' then translated_sum
            when 'translate' then peopled_cells
            when 'population_end' then people
            when 'base' then bases
            when 'evenly' then cells
            else weights
        end as weight_sum
    from gaps
)

select
    area,
    sex,
    subgroup,
    preliminary_net_migration,
    gap,
    sharing as shared_by,
    weight_sum,
    case
        when abs(gap) <= noise then 0
        when sharing = 'constant' then coalesce(translated_gap / nullif(weight_sum, 0), 0)
        when abs(weight_sum) > noise then gap / weight_sum
    end as factor,
    if(sharing = 'constant', shift, null) as translation,
    if(sharing = 'constant', peopled_cells, null) as translated_cells,
    join_flags(
        case
            when
                sharing != getvariable('adjustment')
                then 'fallback_' || replace(sharing, '_end', '')
            when sharing = 'pro_rata' and factor < -1 then 'sign_flipped'
        end,
        -- Weights of both signs move the cells by more than the gap.
        if(
            if(sharing = getvariable('adjustment'), abs(factor) * absolute_weights, abs(gap))
            > 0.5 * absolute_sum + noise,
            'large_factor',
            null
        )
    ) as flags
from rules
