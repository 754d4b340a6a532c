-- Households in the years of one phase of the plan, from those of the known years on either side.
-- Each age group moves in a straight line, so a college town keeps its peak. The cohort factor then
-- moves large and small cohorts on to their ages in that year, and the sum is kept on its line.
-- Formula: line = P0 + fraction x (P1 - P0); cohort factor = exp(sum of weight x growth), over the
--   age groups, with the weights of estimate/plan/projection/interpolation.py.
create or replace temp macro interpolated(known, of_phase) as table
    with ends as materialized (
        select
            years.year,
            earlier.area,
            earlier.sex,
            earlier.subgroup,
            earlier.age_start,
            earlier.household_population + years.fraction
            * (later.household_population - earlier.household_population) as linear_population,
            log_growth(later.household_population, earlier.household_population) as growth
        from plan_interpolated_years as years
        inner join query_table(known) as earlier on years.earlier_year = earlier.year
        inner join query_table(known) as later using (area, sex, subgroup, age_start)
        where years.phase = of_phase and years.later_year = later.year
    ),

    factors as (
        select
            ends.year,
            ends.area,
            ends.sex,
            ends.subgroup,
            weights.age_start,
            exp(sum(weights.weight * ends.growth)) as cohort_factor
        from ends
        inner join plan_cohort_weights as weights
            on ends.year = weights.year and ends.age_start = weights.other_age
        where weights.phase = of_phase
        group by all
    ),

    moved as (
        select
            ends.* exclude (growth),  -- noqa: RF02
            coalesce(factors.cohort_factor, 1) as cohort_factor
        from ends
        left join factors using (year, area, sex, subgroup, age_start)
    )

    select
        *,
        coalesce(
            sum(linear_population) over all_ages
            / nullif(sum(linear_population * cohort_factor) over all_ages, 0),
            1
        ) as sum_factor,
        round_people(linear_population * cohort_factor * sum_factor) as uncontrolled_population
    from moved
    window all_ages as (partition by year, area, sex, subgroup);
