-- Registered and expected deaths at all ages, at the finest level that the deaths were given at.
-- Where the areas are the nation, expected deaths are scaled to sum to the registered ones.
-- Formula: X = (registered deaths - sum of d) / sum of (d x tilt).
-- Source: netmig's own rule.
-- Reads: expected_deaths, registered_deaths.
-- Grain: area, and sex and subgroup where the deaths have them.
with registered as (
    select
        area,
        label_or_all(sex, 'deaths_by_sex') as sex,
        label_or_all(subgroup, 'deaths_by_subgroup') as subgroup,
        sum(deaths) as deaths
    from registered_deaths
    group by all
),

expected as (
    select
        area,
        deaths_sex as sex,
        deaths_subgroup as subgroup,
        sum(expected_deaths) as unscaled,
        sum(expected_deaths * tilt) as tilted
    from expected_deaths
    group by all
),

scaled as (
    select
        expected.*,
        registered.deaths,
        if(
            getvariable('nation') = 'areas'
            and sum(registered.deaths) over () > 0
            and sum(expected.unscaled) over () > 0,
            sum(registered.deaths) over () / sum(expected.unscaled) over (),
            1
        ) as national_scale
    from expected
    left join registered using (area, sex, subgroup)
)

select
    area,
    sex,
    subgroup,
    deaths,
    national_scale * unscaled as expected_deaths,
    national_scale,
    national_scale * tilted as tilted_deaths,
    (deaths - expected_deaths) / nullif(tilted_deaths, 0) as excess
from scaled
