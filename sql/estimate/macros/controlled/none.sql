-- Projected households, in a study without controls.
create or replace temp macro controlled(projected) as table
    select
        *,
        null::double as control_factor,
        uncontrolled_population as household_population
    from query_table(projected);
