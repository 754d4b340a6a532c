-- What a method projects: each cell's count and base, less the people in group quarters. Where
-- subgroups are shares of their total (is_shared), each has the figures of all subgroups together,
-- and its own are own_base and own_population.
-- Reads: group_quarters, projection_cohorts, reclassified_subgroups.
-- Grain: area, sex, subgroup, age group.
with households as (
    select
        cells.area,
        cells.sex,
        cells.subgroup,
        cells.age_start,
        cells.pooled_ratio,
        cells.survival_rate,
        getvariable('shares_reclassified') and exists (select 1 from reclassified_subgroups)
            as is_shared,
        coalesce(quarters.group_quarters, 0) as group_quarters,
        -- Rounded, so that a base wholly in group quarters is none, and not a hair above it.
        coalesce(
            round(cells.base_population - quarters.base_group_quarters, 9), cells.base_population
        ) as own_base,
        greatest(cells.enumerated_population - coalesce(quarters.group_quarters, 0), 0)
            as own_population
    from projection_cohorts as cells
    left join group_quarters as quarters using (area, sex, subgroup, age_start)
),

totals as (
    select
        area,
        sex,
        age_start,
        is_shared,
        sum(own_base) as base_population,
        sum(own_population) as enumerated_population,
        coalesce(weighted_avg(survival_rate, own_base + 1e-9), 1) as survival_rate
    from households
    where is_shared
    group by all
)

select
    households.* exclude (survival_rate),
    coalesce(totals.base_population, households.own_base) as base_population,
    coalesce(totals.enumerated_population, households.own_population) as enumerated_population,
    coalesce(totals.survival_rate, households.survival_rate) as survival_rate
from households
left join totals using (area, sex, age_start, is_shared)
