-- Each code in the inputs, and the common area that it counts towards. A code that was used again
-- for another area has rows for both meanings.
-- Reads: input births, input deaths, input natural_increase, input population_end, input
--   population_start.
-- Grain: member, area.
-- Explained: it has no arithmetic.
with found as (
    select
        area,
        area_name,
        'deaths' as role,
        1 as recency
    from areas_of('deaths')
    union all
    select
        area,
        area_name,
        'natural_increase' as role,
        2 as recency
    from areas_of('natural_increase')
    union all
    select
        area,
        area_name,
        'births' as role,
        3 as recency
    from areas_of('births')
    union all
    select
        area,
        area_name,
        'population_start' as role,
        4 as recency
    from areas_of('population_start')
    union all
    select
        area,
        area_name,
        'population_end' as role,
        5 as recency
    from areas_of('population_end')
),

pairs as (
    select
        found.*,
        coalesce(plan_members.area, found.area) as common_area,
        coalesce(plan_members.weight, 1) as weight,
        -- A reused code's name in one input is not that of the area that it means in another.
        found.area not in (select plan_reused.member from plan_reused)
        or common_area = coalesce(plan_moves.area, found.area) as is_meant
    from found
    left join plan_members on found.area = plan_members.member
    left join plan_moves on found.role = plan_moves.role and found.area = plan_moves.member
    left join plan_departures
        on found.role = plan_departures.role and found.area = plan_departures.member
    where
        found.area not in (select plan_ignored.member from plan_ignored)
        and (plan_departures.member is null or plan_moves.member is not null)
)

select
    pairs.area as member,
    arg_max(pairs.area_name, pairs.recency) filter (where pairs.is_meant) as member_name,
    pairs.common_area as area,
    pairs.weight
from pairs
group by pairs.area, pairs.common_area, pairs.weight
