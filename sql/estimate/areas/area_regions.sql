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
        member,
        area,
        0 as at_end,
        value as at_start
    from common_area_facts_of('population_start')
    union all
    select
        member,
        area,
        value as at_end,
        0 as at_start
    from common_area_facts_of('population_end')
),

people as (
    select
        member,
        area,
        sum(at_end) as at_end,
        sum(at_start) as at_start
    from counts
    where area in (select plan_members.area from plan_members)
    group by member, area
),

placed as (
    select
        listed.*,
        area_members.area,
        area_members.weight
    from listed
    inner join area_members using (member)
    -- A code that was used again means only one of its areas in any scheme.
    anti join plan_unmeant_areas using (scheme, member, area)
),

votes as (
    select
        placed.scheme,
        placed.area,
        placed.region,
        coalesce(min(placed.region_name), placed.region) as region_name,
        sum(people.at_end) as at_end,
        sum(people.at_start) as at_start
    from placed
    left join people on placed.member = people.member and placed.area = people.area
    -- An area that only received part of another keeps its own region.
    where
        placed.weight = 1 or placed.member = placed.area or not exists (
            select 1 from placed as own
            where own.scheme = placed.scheme and own.member = placed.area and own.area = placed.area
        )
    group by placed.scheme, placed.area, placed.region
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
