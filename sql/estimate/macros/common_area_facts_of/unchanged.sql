-- An input's facts, where no area changed.
create or replace temp macro common_area_facts_of(input_role) as table
    select
        file_number,
        area,
        area as member,
        birthplace,
        sex,
        subgroup,
        age_start,
        age_end,
        period_start,
        period_end,
        value,
        flag as flags
    from facts_of(input_role);
