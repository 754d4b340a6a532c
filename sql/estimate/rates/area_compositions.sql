-- The index of dissimilarity between each area's subgroups and the nation's at the second census.
-- The nation's are the rate table's own if it states them, else those of all the areas.
-- Formula: D = sum of abs(share in the area - share in the nation) / 2.
-- Source: the usual index of dissimilarity.
-- Reads: cohorts.
-- Grain: area.
-- Explained: it only raises a flag.
with people as (
    select
        area,
        subgroup,
        sum(enumerated_population) as people
    from cohorts
    group by area, subgroup
),

shares as (
    select
        people.area,
        people.people / nullif(sum(people.people) over (partition by people.area), 0) as in_area,
        coalesce(
            plan_composition.share,
            sum(people.people) over (partition by people.subgroup)
            / nullif(sum(people.people) over (), 0)
        ) as in_nation
    from people
    left join plan_composition on people.subgroup = plan_composition.subgroup
)

select
    area,
    sum(abs(in_area - in_nation)) / 2 as dissimilarity
from shares
group by area
