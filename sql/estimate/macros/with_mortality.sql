-- Some cohorts, with what the Lexis diagram needs of each. A census rate can be 1 by an error of
-- coverage, so a cohort that rests on one is taken to die at no less than a third of the usual
-- rate. Its harshness says where its survival lies among three schedules. A survivor stands for at
-- most a thousand people, and the base stands for the rest of a cohort that all but died out.
create or replace temp macro with_mortality(relation) as table
    select
        cells.*,
        cells.enumerated_population / greatest(cells.survival_rate, 0.001)
        + cells.base_population * least(greatest(1 - cells.survival_rate / 0.001, 0), 1) as revived,
        greatest(
            1 - cells.survival_rate,
            if(getvariable('life_table_dataset') is null, (1 - plan_dying.usual_survival) / 3, 0)
        ) as dying,
        way_between(cells.survival_rate, plan_dying.usual_survival, plan_dying.high_survival)
        + way_between(cells.survival_rate, plan_dying.high_survival, plan_dying.harsh_survival)
            as harshness
    from query_table(relation) as cells  -- noqa: RF02
    inner join plan_dying on cells.age_start = plan_dying.cohort;
