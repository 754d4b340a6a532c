-- Children moved as their mothers did, for the part of the interval that they were alive.
-- Formula: M = share of the interval x children / women x the women's M.
-- Source: the child-woman method.
-- Reads: cohorts, women_migration.
-- Grain: area, sex, subgroup, cohort born in the interval.
with mothers as (
    select
        cohorts.area,
        cohorts.subgroup,
        plan_cohorts.age_start,
        plan_cohorts.child_share,
        sum(cohorts.enumerated_population) as women,
        sum(women_migration.forward_net_migration) as forward_net_migration,
        sum(women_migration.reverse_net_migration) as reverse_net_migration
    from cohorts
    inner join women_migration on cohorts.cell_id = women_migration.cell_id
    inner join
        plan_cohorts
        on cohorts.age_start between plan_cohorts.mothers_from and plan_cohorts.mothers_to
    group by all
),

children as (
    select
        cohorts.area,
        cohorts.sex,
        cohorts.subgroup,
        cohorts.age_start,
        cohorts.cell_id,
        mothers.child_share,
        mothers.women,
        mothers.forward_net_migration,
        mothers.reverse_net_migration,
        coalesce(
            mothers.child_share * cohorts.enumerated_population / nullif(mothers.women, 0), 0
        ) as for_each_woman
    from cohorts
    inner join mothers using (area, subgroup, age_start)
)

select
    children.area,
    children.sex,
    children.subgroup,
    children.age_start,
    children.cell_id,
    children.child_share,
    children.women,
    in_direction(children.forward_net_migration, children.reverse_net_migration)
        as women_net_migration,
    children.for_each_woman * children.forward_net_migration as forward_net_migration,
    children.for_each_woman * children.reverse_net_migration as reverse_net_migration
from children
