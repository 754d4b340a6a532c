-- All the figures of one input of this run, totals included, where they are fitted to each other.
create or replace temp macro margins_of(input_role) as table
    select *
    from input.margins
    where dataset_id = getvariable(input_role || '_dataset');
