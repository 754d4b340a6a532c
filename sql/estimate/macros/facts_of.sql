-- The facts of one input of this run.
create or replace temp macro facts_of(input_role) as table
    select *
    from input.facts
    where dataset_id = getvariable(input_role || '_dataset');
