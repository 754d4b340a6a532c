-- The second census carried forward, one interval at a time. A cohort's source S is the people who
-- were one interval younger. Part of it, the turnover, is replaced by the steady source: what S
-- would be had the area's age structure changed only as that of all areas did. The areas are then
-- brought towards the sum that their pooled ratio gives, and children follow from their mothers.
-- Hamilton-Perry has no turnover, no decaying ratio and no pooling, which leaves ratio x S.
-- Formula: P = lasting x passing ^ (persistence ^ step) x ((1 - turnover) S + turnover x steady)
--   x pooling factor.
-- Source: Hamilton and Perry (1962); docs/projections.md.
-- Reads: change_ratios, projection_ages, projection_cohorts.
-- Grain: step, area, sex, subgroup, age group.
with recursive cells as materialized (
    select
        counts.*,
        ratios.turnover,
        ratios.lasting_ratio,
        ratios.passing_ratio,
        ages.life_stage,
        ages.persistence
    from projection_cohorts as counts
    inner join change_ratios as ratios using (area, sex, subgroup, age_start)
    inner join projection_ages as ages using (age_start)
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
        area,
        sex,
        subgroup,
        age_start,
        null::double as source_population,
        null::double as steady_population,
        null::double as pooling_factor,
        enumerated_population as population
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
                sum(carried.population) as source_population
            from carried
            inner join sources on carried.age_start = sources.source_age
            where
                sources.life_stage != 'children' and carried.step < getvariable('projection_steps')
            group by all
        ),

        sourced as materialized (
            select
                aged.step,
                aged.source_population,
                cells.*
            from aged
            inner join cells using (area, sex, subgroup, age_start)
        ),

        of_ages as (
            select
                sex,
                subgroup,
                age_start,
                sum(source_population) / nullif(sum(base_population), 0) as growth
            from sourced
            group by all
        ),

        of_areas as (
            select
                area,
                subgroup,
                sum(source_population) / nullif(sum(base_population), 0) as growth
            from sourced
            group by all
        ),

        of_all as (
            select
                subgroup,
                sum(source_population) / nullif(sum(base_population), 0) as growth
            from sourced
            group by all
        ),

        unpooled as materialized (
            select
                sourced.*,
                coalesce(
                    sourced.base_population * of_ages.growth * of_areas.growth
                    / nullif(of_all.growth, 0),
                    sourced.source_population
                ) as steady_population,
                sourced.lasting_ratio
                * pow(sourced.passing_ratio, pow(sourced.persistence, sourced.step))
                * (
                    (1 - sourced.turnover) * sourced.source_population
                    + sourced.turnover * steady_population
                ) as population
            from sourced
            inner join of_ages using (sex, subgroup, age_start)
            inner join of_areas using (area, subgroup)
            inner join of_all using (subgroup)
        ),

        pooling as (
            select
                sex,
                subgroup,
                age_start,
                pow(
                    coalesce(sum(source_population * pooled_ratio) / nullif(sum(population), 0), 1),
                    getvariable('peer_weight')
                ) as pooling_factor
            from unpooled
            group by all
        ),

        survivors as materialized (
            select
                unpooled.step,
                unpooled.area,
                unpooled.sex,
                unpooled.subgroup,
                unpooled.age_start,
                unpooled.source_population,
                if(unpooled.turnover > 0, unpooled.steady_population, null) as steady_population,
                pooling.pooling_factor,
                round_people(unpooled.population * pooling.pooling_factor) as population
            from unpooled
            inner join pooling using (sex, subgroup, age_start)
        ),

        mothers as (
            select
                survivors.step,
                survivors.area,
                survivors.subgroup,
                sources.age_start,
                sum(survivors.population) as women
            from survivors
            inner join sources on survivors.age_start = sources.source_age
            where sources.life_stage = 'children' and survivors.sex = getvariable('mothers_sex')
            group by all
        )

        select * from survivors
        union all
        select
            mothers.step,
            cells.area,
            cells.sex,
            cells.subgroup,
            cells.age_start,
            mothers.women as source_population,
            null as steady_population,
            1 as pooling_factor,
            round_people(cells.lasting_ratio * mothers.women) as population
        from mothers
        inner join cells using (area, subgroup, age_start)
    )
)

select * from carried
where step > 0
