-- The area codes and names of one input of this run.
create or replace temp macro areas_of(input_role) as table
    select
        area,
        area_name
    from input.areas
    where dataset_id = getvariable(input_role || '_dataset');
