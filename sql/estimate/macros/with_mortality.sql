-- Some cohorts, with what the Lexis diagram needs of each. A census rate can be 1 by an error of
-- coverage, so a cohort that rests on one is taken to die at no less than a third of the usual
-- rate. Its harshness says where the root of its survival lies between a usual and a harsh one. On
-- that scale the ages at death shift about evenly, even among the oldest. A survivor stands for at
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
        least(1, greatest(0, coalesce(
            (sqrt(plan_dying.usual_survival) - sqrt(greatest(cells.survival_rate, 0)))
            / nullif(sqrt(plan_dying.usual_survival) - sqrt(plan_dying.harsh_survival), 0),
            0
        ))) as harshness
    from query_table(relation) as cells  -- noqa: RF02
    inner join plan_dying on cells.age_start = plan_dying.cohort;
