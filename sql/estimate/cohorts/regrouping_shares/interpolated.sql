-- Age groups that cohorts cut across are shared by a monotone cubic through the cumulative count.
-- Formula: share = (cumulative count at the part's end - at its start) / the group's count.
-- Source: netmig's own rule, with the cubic of Steffen (1990).
-- Reads: census_counts.
-- Grain: one census's age group in an area and class, and cohort.
-- Explained: its shares are listed by census_terms.
with age_totals as (
    select
        census,
        is_national,
        area,
        birthplace,
        sex,
        subgroup,
        age_start,
        age_end,
        age_end + 1 - age_start as width,
        sum(population) as population,
        string_agg(flags) as flags
    from census_counts
    where age_start >= 0 and age_end is not null
    group by all
),

neighbours as (
    select
        *,
        population / width as own,
        lag(population / width) over ages as younger,
        lag(width) over ages as younger_width,
        lead(population / width) over ages as older,
        lead(width) over ages as older_width
    from age_totals
    window
        ages as (
            partition by census, is_national, area, birthplace, sex, subgroup order by age_start
        )
),

curves as (
    select
        *,
        edge_slope(own, width, younger, younger_width, older, older_width) as lower_slope,
        edge_slope(own, width, older, older_width, younger, younger_width) as upper_slope
    from neighbours
)

select
    curves.census,
    curves.is_national,
    curves.area,
    curves.birthplace,
    curves.sex,
    curves.subgroup,
    curves.age_start,
    plan_ages.cohort,
    curves.population,
    coalesce(
        (
            count_below(
                plan_ages.upper_part,
                curves.population,
                curves.width,
                curves.lower_slope,
                curves.upper_slope
            )
            - count_below(
                plan_ages.lower_part,
                curves.population,
                curves.width,
                curves.lower_slope,
                curves.upper_slope
            )
        ) / nullif(curves.population, 0),
        plan_ages.upper_part - plan_ages.lower_part
    ) as share,
    'cubic' as share_rule,
    sorted_flags(join_flags(curves.flags, 'interpolated')) as flags
from curves
inner join plan_ages
    on
        curves.census = plan_ages.census
        and curves.age_start = plan_ages.age_start
        and curves.age_end = plan_ages.age_end
where plan_ages.lower_part > 0 or plan_ages.upper_part < 1
