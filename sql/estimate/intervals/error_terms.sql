-- The other cells' terms, and those of children who are estimated from women. They take on the
-- women's errors. Nor is it known which of the women are their mothers, so their rate of
-- migration may be that of any of the women's cohorts, or zero.
-- Formula: with k = share of the interval x children / women, each term is k times the women's,
--   and the model's error also has k x women x the root mean square of the women's M / P1.
-- Source: netmig's own rule.
-- Reads: child_woman_migration, cohorts, estimator_terms, preliminary_migration.
-- Grain: area, sex, subgroup, cohort.
-- Explained: its terms are operands in cell_margins.
with mothers as (
    select
        cohorts.area,
        cohorts.subgroup,
        plan_cohorts.age_start,
        sum(terms.start_effect) as start_effect,
        sum(terms.end_effect) as end_effect,
        sum(terms.chance_variance) as chance_variance,
        sum(terms.level_error) as level_error,
        pow(sum(terms.model_error), 2) + sum(cohorts.enumerated_population)
        * sum(pow(terms.unbiased_net_migration, 2) / greatest(cohorts.enumerated_population, 1))
            as model_variance
    from cohorts
    inner join estimator_terms as terms on cohorts.cell_id = terms.cell_id
    inner join
        plan_cohorts
        on cohorts.age_start between plan_cohorts.mothers_from and plan_cohorts.mothers_to
    where cohorts.sex = 'female'
    group by all
),

children as (
    select
        children.area,
        children.subgroup,
        children.age_start,
        children.cell_id,
        coalesce(
            children.child_share * cohorts.enumerated_population / nullif(children.women, 0), 0
        ) as for_each_woman
    from child_woman_migration as children
    inner join cohorts using (cell_id)
)

select * from estimator_terms
union all by name
select
    children.area,
    children.cell_id,
    children.for_each_woman * mothers.start_effect as start_effect,
    children.for_each_woman * mothers.end_effect as end_effect,
    pow(children.for_each_woman, 2) * mothers.chance_variance as chance_variance,
    children.for_each_woman * sqrt(mothers.model_variance) as model_error,
    children.for_each_woman * mothers.level_error as level_error,
    preliminary.preliminary_net_migration as unbiased_net_migration
from children
inner join mothers using (area, subgroup, age_start)
inner join preliminary_migration as preliminary using (cell_id)
