-- The first census's people in each piece of the areas that were given a share of another.
-- Reads: input population_start.
-- Grain: member, area.
-- Explained: by cohorts.
with members as (
    select
        area as member,
        sum(value) as people
    from facts_of('population_start')
    group by area
)

select
    members.member,
    coalesce(moves.area, members.member) as area,
    coalesce(moves.weight, 1) as weight,
    members.people * coalesce(moves.weight, 1) as people,
    members.people as member_people
from members
left join plan_moves as moves on members.member = moves.member and moves.role = 'population_start'
qualify min(coalesce(moves.weight, 1)) over (partition by coalesce(moves.area, members.member)) < 1
