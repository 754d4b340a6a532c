-- Households carried forward from the second census, one interval at a time. A cohort's source S is
-- the people who were one interval younger. Part of it, the turnover, is replaced by the steady
-- source: its base, grown as the whole area has and as this age has among the area's peers.
-- Children follow from their mothers or, with a turnover of 1, stay as many. Each step then takes
-- in the latest estimate (unless is_free) and the controls, and the next starts from the result.
-- Formula: T = lasting x passing ^ (persistence ^ step) x (S + turnover x (steady - S));
--   P = survival x S + migration x (T - survival x S).
-- Source: Hamilton and Perry (1962); docs/projections.md.
create or replace temp macro carried_forward(last_step, is_free) as table
    with recursive cells as materialized (
        select
            households.*,
            ratios.turnover,
            ratios.lasting_ratio,
            ratios.passing_ratio,
            ages.life_stage,
            ages.persistence,
            growth.size_class,
            growth.base_population as area_base,
            if(households.is_shared, '', households.subgroup) as series
        from household_cohorts as households
        inner join change_ratios as ratios using (area, sex, subgroup, age_start)
        inner join projection_ages as ages using (age_start)
        inner join area_growth as growth using (area, subgroup)
    ),

    sources as materialized (
        select
            ages.age_start,
            ages.life_stage,
            earlier.age_start as source_age
        from projection_ages as ages
        inner join projection_ages as earlier
            on earlier.age_start between ages.source_from and ages.source_to
    ),

    carried as (
        select
            0 as step,
            getvariable('projection_from')::integer as year,
            area,
            sex,
            subgroup,
            age_start,
            null::double as source_population,
            null::double as steady_population,
            null::double as subgroup_share,
            own_population as carried_population,
            null::double as control_factor,
            own_population as household_population
        from cells
        union all
        (
            with aged as (
                select
                    carried.step + 1 as step,
                    carried.area,
                    carried.sex,
                    carried.subgroup,
                    sources.age_start,
                    sum(carried.household_population) as own_source
                from carried
                inner join sources on carried.age_start = sources.source_age
                where sources.life_stage != 'children' and carried.step < last_step
                group by all
            ),

            sourced as (
                select
                    aged.step,
                    cells.*,
                    sum(aged.own_source) over one_cell as source_population,
                    log_growth(
                        sum(aged.own_source) over (partition by cells.area, cells.series),
                        cells.area_base
                    ) as area_growth,
                    coalesce(
                        aged.own_source / nullif(source_population, 0),
                        cells.own_population / nullif(cells.enumerated_population, 0),
                        1 / count(*) over one_cell
                    ) as subgroup_share
                from aged
                inner join cells using (area, sex, subgroup, age_start)
                window
                    one_cell as (partition by cells.area, cells.sex, cells.series, cells.age_start)
            ),

            compared as (
                select
                    *,
                    median(log_growth(source_population, base_population) - area_growth)
                        over (partition by size_class, sex, subgroup, age_start) as age_growth
                from sourced
            ),

            survivors as materialized (
                select
                    *,
                    if(base_population = 0, 1, base_population) * exp(area_growth + age_growth)
                        as steady_population,
                    lasting_ratio * pow(passing_ratio, pow(persistence, step)) * if(
                        turnover > 0,
                        source_population + turnover * (steady_population - source_population),
                        source_population
                    ) as trend_population,
                    round_people(subgroup_share * if(
                        getvariable('migration_share') = 1,
                        trend_population,
                        greatest(
                            survival_rate * source_population + getvariable('migration_share')
                            * (trend_population - survival_rate * source_population),
                            0
                        )
                    )) as carried_population
                from compared
            ),

            mothers as (
                select
                    survivors.step,
                    survivors.area,
                    survivors.subgroup,
                    sources.age_start,
                    sum(survivors.carried_population) as women
                from survivors
                inner join sources on survivors.age_start = sources.source_age
                where sources.life_stage = 'children' and survivors.sex = getvariable('mothers_sex')
                group by all
            ),

            children as (
                select
                    mothers.step,
                    cells.*,
                    sum(mothers.women) over one_cell as source_population,
                    -- Children keep the second census's shares, moved by their mothers' numbers.
                    cells.own_population * exp(log_growth(mothers.women, cells.own_base)) as weight,
                    coalesce(
                        weight / nullif(sum(weight) over one_cell, 0), 1 / count(*) over one_cell
                    ) as subgroup_share,
                    1 as steady_population,
                    round_people(
                        subgroup_share * cells.lasting_ratio
                        * if(cells.turnover = 1, steady_population, source_population)
                    ) as carried_population
                from mothers
                inner join cells using (area, subgroup, age_start)
                window
                    one_cell as (partition by cells.area, cells.sex, cells.series, cells.age_start)
            ),

            everyone as (
                select * from survivors
                union all by name
                select * from children
            ),

            stepped as materialized (  -- noqa: ST03
                select
                    everyone.step,
                    (getvariable('projection_from') + everyone.step * getvariable('years'))::integer
                        as year,
                    everyone.area,
                    everyone.sex,
                    everyone.subgroup,
                    everyone.age_start,
                    everyone.source_population,
                    if(everyone.turnover > 0, everyone.steady_population, null)
                        as steady_population,
                    if(everyone.is_shared, everyone.subgroup_share, null) as subgroup_share,
                    everyone.carried_population,
                    if(
                        not is_free and everyone.step = getvariable('latest_step'),
                        latest.next_population,
                        everyone.carried_population
                    ) as uncontrolled_population
                from everyone
                left join latest_population as latest using (area, sex, subgroup, age_start)
            )

            select * exclude (uncontrolled_population) from controlled('stepped')
        )
    )

    select * from carried;
