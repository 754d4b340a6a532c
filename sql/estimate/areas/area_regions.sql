-- The region of each area in each scheme. An area whose members lie in several regions goes to the
-- one with most of its people: at the second census, or else at the first.
-- Reads: area_members, input population_end, input population_start.
-- Grain: scheme, area.
-- Explained: it has no arithmetic.
with given as (
    select
        regions.scheme,
        regions.region,
        regions.region_name,
        regions.area as member
    from input.regions as regions
    where regions.dataset_id = getvariable('regions_dataset')
),

listed as (
    select
        scheme,
        region,
        region_name,
        member
    from given
    union all
    select
        given.scheme,
        given.region,
        given.region_name,
        plan_aliases.member
    from given
    inner join plan_aliases on given.member = plan_aliases.code
    where
        not exists (
            select 1 from given as own
            where own.scheme = given.scheme and own.member = plan_aliases.member
        )
    union all
    select
        plan_states.scheme,
        plan_states.region,
        plan_states.region_name,
        area_members.member
    from area_members
    inner join plan_states on left(area_members.member, 2) = plan_states.state
),

counts as (
    select
        area as member,
        0 as at_end,
        value as at_start
    from facts_of('population_start')
    union all
    select
        area as member,
        value as at_end,
        0 as at_start
    from facts_of('population_end')
),

people as (
    select
        member,
        sum(at_end) as at_end,
        sum(at_start) as at_start
    from counts
    where member in (select plan_members.member from plan_members)
    group by member
),

votes as (
    select
        listed.scheme,
        area_members.area,
        listed.region,
        coalesce(min(listed.region_name), listed.region) as region_name,
        sum(people.at_end) as at_end,
        sum(people.at_start) as at_start
    from listed
    inner join area_members on listed.member = area_members.member
    left join people on listed.member = people.member
    -- An area that only received part of another keeps its own region.
    where
        area_members.weight = 1 or area_members.member = area_members.area or not exists (
            select 1 from listed as own
            where own.scheme = listed.scheme and own.member = area_members.area
        )
    group by listed.scheme, area_members.area, listed.region
)

select
    scheme,
    area,
    region,
    region_name,
    count(*) over (partition by scheme, area) > 1 as straddles
from votes
qualify
    row_number() over (partition by scheme, area order by at_end desc, at_start desc, region asc)
    = 1
