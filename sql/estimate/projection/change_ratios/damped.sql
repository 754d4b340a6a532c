-- Takes the area's excess growth out of each cohort-change ratio, and gives it back as a part that
-- decays (passing_ratio). An area that did not change, among peers that did not, keeps its ratios.
-- Turnover is high at the ages when people move, and is 1 in a cell with no base, whose
-- base is taken as one person.
-- Formula: excess = peer weight x (trend - 0.7 x peers' trend); passing = exp(excess);
--   lasting = P1 / B x exp(trend - growth - excess), and P1 / B for children;
--   turnover = 1 - (1 - peer weight x the age's turnover) x B / (B + 10).
-- Source: docs/projections.md.
-- Reads: area_growth, household_cohorts.
-- Grain: area, sex, subgroup, age group.
with cells as (
    select
        cells.*,
        ages.life_stage,
        ages.age_turnover,
        areas.census_growth,
        areas.trend,
        getvariable('peer_weight')
        * (areas.trend - getvariable('lasting_peer_trend') * areas.peer_trend) as excess_growth
    from household_cohorts as cells
    inner join area_growth as areas using (area, subgroup)
    inner join plan_projection_ages as ages using (age_start)
)

select
    area,
    sex,
    subgroup,
    age_start,
    null::double as typical_ratio,
    null::double as area_level,
    if(
        life_stage = 'children',
        if(base_population = 0, 1, 0),
        1 - (1 - getvariable('peer_weight') * age_turnover)
        * base_population / (base_population + getvariable('few_people'))
    ) as turnover,
    enumerated_population / if(base_population = 0, 1, base_population)
    * if(life_stage = 'children', 1, exp(trend - census_growth - excess_growth)) as lasting_ratio,
    if(life_stage = 'children', 1, exp(excess_growth)) as passing_ratio,
    null::varchar as flags
from cells
