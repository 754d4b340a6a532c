-- Each code in the inputs, and the common area that it counts towards.
-- Reads: input births, input deaths, input natural_increase, input population_end, input
--   population_start.
-- Grain: member, area.
-- Explained: it has no arithmetic.
with found as (
    select
        area,
        area_name,
        1 as recency
    from areas_of('deaths')
    union all
    select
        area,
        area_name,
        2 as recency
    from areas_of('natural_increase')
    union all
    select
        area,
        area_name,
        3 as recency
    from areas_of('births')
    union all
    select
        area,
        area_name,
        4 as recency
    from areas_of('population_start')
    union all
    select
        area,
        area_name,
        5 as recency
    from areas_of('population_end')
),

members as (
    select
        area as member,
        arg_max(area_name, recency) as member_name
    from found
    group by area
)

select
    members.member,
    members.member_name,
    coalesce(plan_members.area, members.member) as area,
    coalesce(plan_members.weight, 1) as weight
from members
left join plan_members on members.member = plan_members.member
where members.member not in (select plan_ignored.member from plan_ignored)
