-- The ratio of count to base that is usual for areas of this size, and how much of an age group is
-- renewed by moves. Areas differ most at the ages when people move, so their spread measures that.
-- With few areas there is little to compare with, and survival without migration takes over.
-- Formula: x = ln((P1 + 1) / (B x pooled ratio + 1)), fitted by a line in ln(the area's base);
--   typical = w x pooled ratio x exp(fitted x) + (1 - w) x survival, with w = 1 - 1 / areas;
--   turnover = 1.5 x the mean of abs(x - fitted x), and at most a half.
-- Source: docs/projections.md.
-- Reads: cohorts, expected_population, projection_ages, projection_cohorts.
-- Grain: area, sex, subgroup, age group.
with sizes as (
    select
        cells.area,
        cells.subgroup,
        ln(sum(cells.base_population) + 1) as log_size
    from projection_cohorts as cells
    inner join projection_ages as ages using (age_start)
    where ages.life_stage != 'children'
    group by all
),

survival as (
    select
        cohorts.sex,
        cohorts.subgroup,
        ages.age_start,
        greatest(sum(expected.expected_population), 0) / nullif(sum(cohorts.base_population), 0)
            as survival_rate
    from cohorts
    inner join expected_population as expected using (cell_id)
    inner join projection_ages as ages
        on cohorts.age_start between ages.age_start and coalesce(ages.age_end, 999)
    where ages.life_stage != 'children'
    group by all
),

points as (
    select
        cells.*,
        sizes.log_size,
        cells.base_population * cells.pooled_ratio as at_pooled_ratio,
        ln((cells.enumerated_population + 1) / (at_pooled_ratio + 1)) as log_ratio,
        -- A cell of few people says little, and a city says no more than a town.
        at_pooled_ratio / (at_pooled_ratio + 100) as weight
    from projection_cohorts as cells
    inner join sizes using (area, subgroup)
),

centres as (
    select
        sex,
        subgroup,
        age_start,
        coalesce(sum(weight * log_size) / nullif(sum(weight), 0), 0) as mean_size,
        coalesce(sum(weight * log_ratio) / nullif(sum(weight), 0), 0) as mean_ratio
    from points
    group by all
),

centred as (
    select
        points.*,
        centres.mean_ratio,
        points.log_size - centres.mean_size as relative_size
    from points
    inner join centres using (sex, subgroup, age_start)
),

slopes as (
    select
        sex,
        subgroup,
        age_start,
        -- The 2 flattens a line through areas that are few, or alike in size.
        sum(weight * relative_size * (log_ratio - mean_ratio))
        / (sum(weight * relative_size * relative_size) + 2) as slope
    from centred
    group by all
),

fitted as (
    select
        centred.*,
        centred.mean_ratio + slopes.slope * centred.relative_size as fitted_ratio
    from centred
    inner join slopes using (sex, subgroup, age_start)
),

spreads as (
    select
        sex,
        subgroup,
        age_start,
        coalesce(sum(weight * abs(log_ratio - fitted_ratio)) / nullif(sum(weight), 0), 0) as spread
    from fitted
    group by all
)

select
    fitted.area,
    fitted.sex,
    fitted.subgroup,
    fitted.age_start,
    fitted.base_population,
    fitted.enumerated_population,
    getvariable('peer_weight') * fitted.pooled_ratio * exp(fitted.fitted_ratio)
    + (1 - getvariable('peer_weight')) * coalesce(survival.survival_rate, fitted.pooled_ratio)
        as typical_ratio,
    least(1.5 * spreads.spread, 0.5) as turnover
from fitted
inner join spreads using (sex, subgroup, age_start)
left join survival using (sex, subgroup, age_start)
