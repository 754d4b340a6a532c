-- Some cohorts, with what the Lexis diagram needs of each. A census rate can be 1 by an error of
-- coverage, so a cohort that rests on one is taken to die at no less than a third of the usual
-- rate. Its harshness says where the log of its survival lies between a usual and a harsh one.
create or replace temp macro with_mortality(relation) as table
    select
        cells.*,
        cells.enumerated_population / greatest(cells.survival_rate, 0.001) as revived,
        greatest(
            1 - cells.survival_rate,
            if(getvariable('life_table_dataset') is null, (1 - plan_dying.usual_survival) / 3, 0)
        ) as dying,
        least(1, greatest(0, coalesce(
            ln(plan_dying.usual_survival / greatest(cells.survival_rate, 1e-30))
            / nullif(ln(plan_dying.usual_survival / greatest(plan_dying.harsh_survival, 1e-30)), 0),
            0
        ))) as harshness
    from query_table(relation) as cells  -- noqa: RF02
    inner join plan_dying on cells.age_start = plan_dying.cohort;
