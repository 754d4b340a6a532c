-- An input's events that fall in the interval, by cohort where they have one. Periods are shared
-- by days of overlap.
create or replace temp macro events_of(input_role) as table
    select
        facts.area,
        facts.birthplace,
        facts.sex,
        facts.subgroup,
        plan_shares.cohort as age_start,
        facts.value * plan_shares.share
        / coalesce(own.completeness, plan_completeness.completeness, 1) as events,
        join_flags(
            join_flags(facts.flags, plan_shares.flag),
            if(own.member is null, plan_completeness.flag, 'births_completed')
        ) as flags
    from common_area_facts_of(input_role) as facts
    inner join plan_shares
        on
            plan_shares.role = input_role
            and facts.age_start is not distinct from plan_shares.age_start
            and facts.age_end is not distinct from plan_shares.age_end
            and facts.period_start is not distinct from plan_shares.period_start
            and facts.period_end is not distinct from plan_shares.period_end
    left join plan_completeness
        on facts.file_number = plan_completeness.file_number and plan_completeness.role = input_role
    left join plan_area_completeness as own
        on
            input_role = 'births'
            and facts.member = own.member
            and facts.sex = own.sex
            and facts.subgroup = own.subgroup
    union all
    select
        area,
        'all' as birthplace,
        sex,
        subgroup,
        cohort as age_start,
        0 as events,
        'absent' as flags
    from plan_absent
    where role = input_role;
