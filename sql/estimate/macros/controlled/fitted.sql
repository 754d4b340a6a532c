-- Projected households, scaled so that with the people in group quarters they sum to the controls
-- of their year. Controls of one kind form a margin, and iterative proportional fitting meets each
-- margin in turn until all hold. A control whose cells are all empty is shared equally among them.
-- Formula: a figure's factor is multiplied by (control - group quarters) / the sum of its cells,
--   and a cell is multiplied by the factors of all its figures.
create or replace temp macro controlled(projected) as table
    with recursive members as materialized (
        select
            given.*,
            cells.uncontrolled_population,
            greatest(
                given.given_population - coalesce(sum(quarters.group_quarters) over figure, 0), 0
            ) as target,
            sum(cells.uncontrolled_population) over figure = 0 and target > 0 as is_empty
        from query_table(projected) as cells
        inner join given_cells as given using (year, area, sex, subgroup, age_start)
        left join group_quarters as quarters using (area, sex, subgroup, age_start)
        where given.role = 'projection_controls'
        window figure as (partition by given.figure_id)
    ),

    seeds as materialized (
        select
            *,
            dense_rank() over (order by year, area, sex, subgroup, age_start) as cell,
            if(
                bool_or(is_empty) over (partition by year, area, sex, subgroup, age_start),
                1,
                uncontrolled_population
            ) as seed
        from members
    ),

    fitting as (
        select distinct
            0 as turn,
            figure_id,
            1::double as factor
        from seeds
        union all
        (
            with scaled as (
                select
                    seeds.cell,
                    min(seeds.seed) * product(fitting.factor) as people
                from seeds
                inner join fitting using (figure_id)
                group by seeds.cell
            ),

            sums as (
                select
                    seeds.figure_id,
                    seeds.kind_id,
                    coalesce(min(seeds.target) / nullif(sum(scaled.people), 0), 1) as correction
                from seeds
                inner join scaled using (cell)
                group by seeds.figure_id, seeds.kind_id
            )

            select
                fitting.turn + 1 as turn,
                fitting.figure_id,
                fitting.factor * if(
                    sums.kind_id = fitting.turn % getvariable('control_margins'), sums.correction, 1
                ) as factor
            from fitting
            inner join sums using (figure_id)
            where fitting.turn < getvariable('control_sweeps') * getvariable('control_margins')
            qualify max(abs(sums.correction - 1)) over () > 1e-10
        )
    ),

    last_turn as (
        select * from fitting
        qualify turn = max(turn) over ()
    ),

    fitted as (
        select
            seeds.year,
            seeds.area,
            seeds.sex,
            seeds.subgroup,
            seeds.age_start,
            min(seeds.seed) * product(last_turn.factor) as people
        from seeds
        inner join last_turn using (figure_id)
        group by all
    )

    select
        cells.*,
        fitted.people / nullif(cells.uncontrolled_population, 0) as control_factor,
        coalesce(round_people(fitted.people), cells.uncontrolled_population) as household_population
    from query_table(projected) as cells
    left join fitted using (year, area, sex, subgroup, age_start);
