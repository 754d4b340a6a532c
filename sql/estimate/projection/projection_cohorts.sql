-- The second census in the projection's age groups, with the base that each count grew from. The
-- base of children is those who could be their mothers, so that they need no births.
-- Formula: pooled ratio = sum of P1 / sum of B, over all areas; survival = 1 - (B - E) / B.
--   Registered deaths include those of movers, so half of P1 - E is then added to the divisor.
-- Source: Hamilton and Perry (1962).
-- Reads: census_terms, cohorts, expected_population, projection_ages.
-- Grain: area, sex, subgroup, age group.
with counts as (
    select
        terms.area,
        terms.sex,
        terms.subgroup,
        ages.age_start,
        ages.life_stage,
        sum(terms.population) filter (where terms.census = 'start') as base_population,
        sum(terms.population) filter (where terms.census = 'end') as enumerated_population
    from census_terms as terms
    inner join projection_ages as ages
        on terms.age_start between ages.age_start and coalesce(ages.age_end, 999)
    where not terms.is_national
    group by all
),

mothers as (
    select
        counts.area,
        counts.subgroup,
        ages.age_start,
        sum(counts.enumerated_population) as women
    from counts
    inner join projection_ages as ages
        on counts.age_start between ages.source_from and ages.source_to
    where ages.life_stage = 'children' and counts.sex = getvariable('mothers_sex')
    group by all
),

cells as (
    select
        counts.* exclude (base_population),
        coalesce(mothers.women, counts.base_population) as base_population
    from counts
    left join mothers using (area, subgroup, age_start)
),

pooled as (
    select
        sex,
        subgroup,
        age_start,
        -- With no base in any area, a cohort keeps its size and nobody is born.
        coalesce(
            sum(enumerated_population) / nullif(sum(base_population), 0),
            if(life_stage = 'children', 0, 1)
        ) as pooled_ratio
    from cells
    group by sex, subgroup, age_start, life_stage
),

mortality as (
    select
        cohorts.area,
        cohorts.sex,
        cohorts.subgroup,
        ages.age_start,
        sum(cohorts.base_population - expected.expected_population) as deaths,
        sum(
            cohorts.base_population + getvariable('movers_at_risk')
            * (cohorts.enumerated_population - expected.expected_population)
        ) as at_risk
    from cohorts
    inner join expected_population as expected using (cell_id)
    inner join projection_ages as ages
        on cohorts.age_start between ages.age_start and coalesce(ages.age_end, 999)
    where ages.life_stage != 'children'
    group by all
),

survival as (
    select
        area,
        sex,
        subgroup,
        age_start,
        -- A cell with nobody at risk takes the rate of all areas.
        greatest(1 - coalesce(
            if(at_risk > 0, deaths / at_risk, null),
            sum(deaths) over all_areas / nullif(sum(at_risk) over all_areas, 0),
            0
        ), 0) as survival_rate
    from mortality
    window all_areas as (partition by sex, subgroup, age_start)
)

select
    cells.area,
    cells.sex,
    cells.subgroup,
    cells.age_start,
    cells.base_population,
    cells.enumerated_population,
    pooled.pooled_ratio,
    survival.survival_rate
from cells
inner join pooled using (sex, subgroup, age_start)
left join survival using (area, sex, subgroup, age_start)
order by cells.area, cells.sex, cells.subgroup, cells.age_start
