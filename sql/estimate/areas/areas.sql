-- The common areas.
-- Reads: area_members.
-- Grain: area.
-- Explained: it has no arithmetic.
with named as (
    select
        area,
        max(member_name) filter (where member = area) as area_name
    from area_members
    group by area
)

select
    named.area,
    coalesce(plan_areas.area_name, named.area_name, named.area) as area_name,
    coalesce(plan_life_tables.life_table, 'nation') as life_table,
    join_flags(plan_areas.flag, plan_life_tables.flag) as flags
from named
left join plan_areas on named.area = plan_areas.area
left join plan_life_tables on named.area = plan_life_tables.area
