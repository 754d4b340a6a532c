-- What can put the sum of an area's unadjusted cells wrong. They share all their errors but
-- chance. Registered deaths that are misplaced cancel in the sum, except those that go to
-- children who have no base. So do people whom a regrouping misplaces, except at the youngest
-- cohort where the children are left out. Births are not counted by a census.
-- Formula: each term is the sum of the cells'.
-- Source: netmig's own rule.
-- Reads: age_groups, baseless_children, cohort_deaths, cohorts, error_terms, preliminary_migration,
--   regrouping_variances.
-- Grain: area.
-- Explained: no cell uses it.
with youngest as (
    select nullif(min(age_start), 0) as age_start from age_groups
    where base_from != 'child_woman'
),

cells as (
    select
        terms.*,
        coalesce(1 - cohorts.births / nullif(cohorts.base_population, 0), 1) as counted_share,
        cohorts.base_population is null or not getvariable('registered_deaths') as is_modelled,
        if(cohorts.age_start = youngest.age_start, coalesce(regrouped.variance, 0), 0)
            as edge_variance,
        preliminary.preliminary_net_migration - terms.unbiased_net_migration as bias
    from error_terms as terms
    inner join cohorts using (cell_id)
    inner join preliminary_migration as preliminary using (cell_id)
    left join regrouping_variances as regrouped using (cell_id)
    cross join youngest
),

children as (
    select
        baseless_children.area,
        sum(coalesce(dead.unplaced_deaths, dead.deaths)) as chance_variance
    from baseless_children
    inner join cohort_deaths as dead using (cell_id)
    group by baseless_children.area
)

select
    cells.area,
    sum(cells.start_effect * cells.counted_share) as start_effect,
    sum(cells.end_effect) as end_effect,
    sum(if(cells.is_modelled, cells.chance_variance, 0) + cells.edge_variance)
    + coalesce(min(children.chance_variance), 0) as chance_variance,
    sum(if(cells.is_modelled, cells.model_error, 0)) as model_error,
    sum(cells.level_error) as level_error,
    sum(cells.bias) as bias
from cells
left join children using (area)
group by cells.area
