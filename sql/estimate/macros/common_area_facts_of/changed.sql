-- An input's facts on the common areas. The weights of a code leave out its pieces that left the
-- study, and a code with no piece in it has no facts here.
create or replace temp macro common_area_facts_of(input_role) as table
    select
        facts.file_number,
        coalesce(plan_moves.area, facts.area) as area,
        facts.area as member,
        facts.birthplace,
        facts.sex,
        facts.subgroup,
        facts.age_start,
        facts.age_end,
        facts.period_start,
        facts.period_end,
        facts.value * coalesce(plan_moves.weight, 1) as value,
        facts.flag as flags
    from facts_of(input_role) as facts
    left join plan_moves on facts.area = plan_moves.member and plan_moves.role = input_role
    left join plan_departures
        on facts.area = plan_departures.member and plan_departures.role = input_role
    where plan_moves.area is not null or plan_departures.member is null;
