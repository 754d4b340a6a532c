-- Splits each cohort-change ratio into a persistent part (lasting_ratio) and a part that decays
-- (passing_ratio). An area's difference from the typical ratio decays, except that young adults
-- keep their own pattern, as in a college town, and children their own ratio to mothers. Each cell
-- is shrunk towards its area by 100 added people, so that chance in a small cell is not projected.
-- Settled ages are smoothed with their neighbours, 1:2:1.
-- Formula: E = B x typical; level = (sum of P1 + 100) / (sum of E + 100), over the settled ages;
--   relative = (P1 + 100 x level) / (E + 100), with a level of 1 for children.
-- Source: docs/projections.md.
-- Reads: projection_ages, typical_ratios.
-- Grain: area, sex, subgroup, age group.
with cells as (
    select
        typical.*,
        ages.life_stage,
        typical.base_population * typical.typical_ratio as expected,
        if(ages.life_stage = 'settled', expected, 0) as settled_expected,
        if(ages.life_stage = 'settled', typical.enumerated_population, 0) as settled_count
    from typical_ratios as typical
    inner join projection_ages as ages using (age_start)
),

levels as (
    select
        area,
        subgroup,
        (sum(settled_count) + 100) / (sum(settled_expected) + 100) as area_level
    from cells
    group by all
),

smoothed as (
    select
        *,
        2 * settled_count + lag(settled_count, 1, 0) over by_age
        + lead(settled_count, 1, 0) over by_age as nearby_count,
        2 * settled_expected + lag(settled_expected, 1, 0) over by_age
        + lead(settled_expected, 1, 0) over by_age as nearby_expected
    from cells
    window by_age as (partition by area, sex, subgroup order by age_start)
)

select
    smoothed.area,
    smoothed.sex,
    smoothed.subgroup,
    smoothed.age_start,
    smoothed.typical_ratio,
    levels.area_level,
    if(smoothed.life_stage = 'children', 0, smoothed.turnover) as turnover,
    smoothed.typical_ratio * case smoothed.life_stage
        when 'children' then (smoothed.enumerated_population + 100) / (smoothed.expected + 100)
        when 'young'
            then
                (smoothed.enumerated_population / levels.area_level + 100)
                / (smoothed.expected + 100)
        else 1
    end as lasting_ratio,
    case smoothed.life_stage
        when 'children' then 1
        when 'young' then levels.area_level
        else (smoothed.nearby_count + 100 * levels.area_level) / (smoothed.nearby_expected + 100)
    end as passing_ratio,
    null::varchar as flags
from smoothed
inner join levels using (area, subgroup)
