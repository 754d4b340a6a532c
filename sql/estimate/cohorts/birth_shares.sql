-- Births without subgroup are split as the area's children under five are at both censuses
-- together; with no such children, as all its people are; with nobody, evenly.
-- Formula: share = the subgroup's children under five / all children under five.
-- Source: netmig's own rule.
-- Reads: census_counts.
-- Grain: area or the nation, subgroup.
with people as (
    select
        is_national,
        if(is_national, 'all', area) as area,
        subgroup,
        coalesce(sum(population) filter (where age_start between 0 and 4), 0) as children,
        sum(population) as everyone
    from census_counts
    group by all
)

select
    is_national,
    area,
    subgroup,
    coalesce(
        children / nullif(sum(children) over place, 0),
        everyone / nullif(sum(everyone) over place, 0),
        1 / count(*) over place
    ) as share,
    case
        when sum(children) over place != 0 then 'young_children'
        when sum(everyone) over place != 0 then 'everyone'
        else 'evenly'
    end as share_rule
from people
where subgroup != 'all'
window place as (partition by is_national, area)
