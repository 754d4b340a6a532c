-- Households in the years between steps. Those with controls come first, so that the others lie on
-- a line through them.
-- Reads: known_households.
-- Grain: year, area, sex, subgroup, age group.
-- Explained: by interpolated.
with known as materialized (
    select * from known_households
),

to_control as materialized (  -- noqa: ST03
    select * from interpolated('known', 'controlled')
),

with_controls as materialized (
    select * from controlled('to_control')
),

also_known as materialized (  -- noqa: ST03
    select * from known
    union all by name
    select * from with_controls
)

select * exclude (uncontrolled_population) from with_controls
union all by name
select * rename (uncontrolled_population as household_population)
from interpolated('also_known', 'between')
order by year, area, sex, subgroup, age_start
