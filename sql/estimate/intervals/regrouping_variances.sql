-- The variance that a cell takes on where a census's age group is cut between cohorts. An
-- interpolation misses the part of the age distribution that is not smooth, which shows in how far
-- the area's cohorts lie from the mean of their neighbours. A split by the other census gives
-- every part the same rate of migration.
-- Formula: variance = N^2 x p x (1 - p) x v x min(C / N, 1) for a share p of N people, times the
--   square of the derivative of M. v is measured on cohorts, of C people, and a group that holds
--   several averages their departures. Interpolated, v = sum of (x - mean of its neighbours)^2 /
--   (1.5 x sum of x^2), where x is P1 for each year of age. Split, v = sum of M^2 / sum of (the
--   mean of B and P1)^2.
-- Source: netmig's own rule. The 1.5 is the variance of x less that mean, for independent x.
-- Reads: age_groups, cohorts, error_terms, regrouping_shares.
-- Grain: area, sex, subgroup, cohort.
-- Explained: its variance is an operand in cell_margins.
with cells as (
    select
        cohorts.area,
        cohorts.sex,
        cohorts.subgroup,
        cohorts.age_start,
        cohorts.cell_id,
        cohorts.base_population,
        cohorts.enumerated_population,
        terms.unbiased_net_migration as net_migration,
        (cohorts.base_population + cohorts.enumerated_population) / 2 as people,
        cohorts.enumerated_population / (ages.age_end + 1 - ages.age_start) as density,
        coalesce(terms.start_effect / nullif(cohorts.base_population, 0), 1) as start_derivative,
        coalesce(terms.end_effect / nullif(cohorts.enumerated_population, 0), 1) as end_derivative
    from cohorts
    inner join error_terms as terms on cohorts.cell_id = terms.cell_id
    inner join age_groups as ages on cohorts.age_start = ages.age_start
),

neighbours as (
    select
        *,
        density - (lag(density) over ages + lead(density) over ages) / 2 as departure
    from cells
    window ages as (partition by area, sex, subgroup order by age_start)
),

classes as (
    select
        area,
        sex,
        subgroup,
        if(
            getvariable('regrouping') = 'split',
            sum(pow(net_migration, 2)) / nullif(sum(pow(people, 2)), 0),
            avg(pow(departure, 2)) / nullif(1.5 * avg(pow(density, 2)), 0)
        ) as roughness
    from neighbours
    group by area, sex, subgroup
),

parts as (
    select
        area,
        sex,
        subgroup,
        cohort,
        census,
        sum(population) as people,
        sum(population * share) * sum(population * (1 - share)) as spread
    from regrouping_shares
    where not is_national
    group by area, sex, subgroup, cohort, census, age_start
)

select
    cells.cell_id,
    sum(
        greatest(parts.spread, 0) * coalesce(classes.roughness, 0)
        * least(
            if(parts.census = 'start', cells.base_population, cells.enumerated_population)
            / nullif(parts.people, 0),
            1
        )
        * pow(if(parts.census = 'start', cells.start_derivative, cells.end_derivative), 2)
    ) as variance
from parts
inner join classes using (area, sex, subgroup)
inner join cells using (area, sex, subgroup)
where parts.cohort = cells.age_start
group by cells.cell_id
