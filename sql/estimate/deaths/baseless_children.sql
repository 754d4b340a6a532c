-- Children without births still take their share of the deaths. Their base is revived from their
-- count, by the life table or else by a usual mortality. Those that are no cell get an id below 0.
-- Formula: B = P1 / s.
-- Source: netmig's own rule.
-- Reads: areas, census_terms, cohorts, life_table_rates.
-- Grain: area, sex, subgroup, cohort born in the interval.
-- Explained: its deaths are part of the sums in death_totals.
with children as (
    select
        terms.area,
        terms.sex,
        terms.subgroup,
        terms.age_start,
        plan_dying.usual_survival,
        sum(terms.population) as enumerated_population
    from census_terms as terms
    inner join plan_dying on terms.age_start = plan_dying.cohort
    where terms.census = 'end' and not terms.is_national and not plan_dying.has_base
    group by all
)

select
    children.area,
    children.sex,
    children.subgroup,
    children.age_start,
    coalesce(
        cohorts.cell_id,
        -row_number() over (
            order by children.area, children.sex, children.subgroup, children.age_start
        )
    ) as cell_id,
    children.enumerated_population,
    least(coalesce(nullif(life.survival_from_birth, 0), children.usual_survival), 1)
        as survival_rate,
    children.enumerated_population / survival_rate as base_population
from children
inner join areas using (area)
left join life_table_rates as life using (life_table, sex, subgroup, age_start)
left join cohorts using (area, sex, subgroup, age_start)
