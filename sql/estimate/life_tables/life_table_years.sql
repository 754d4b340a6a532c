-- T(x) at each age that a cohort or a five-year group begins or ends at. Inside an age group it
-- follows a monotone cubic, or from 60, where it falls ever faster, a cubic in its logarithm.
-- Inside the open group it is unknown. For both sexes together, the sexes' tables are mixed by the
-- sex ratio at birth.
-- Formula: T(x) = sum of L at ages x and over.
-- Source: the usual life table.
-- Reads: life_table_groups.
-- Grain: life table, sex, subgroup, exact age.
with neighbours as (
    select
        *,
        sum(person_years)
            over (ages rows between current row and unbounded following)
            as years_above,
        person_years / width as own,
        lag(person_years / width) over ages as younger,
        lag(width) over ages as younger_width,
        lead(person_years / width) over ages as older,
        lead(width) over ages as older_width,
        lag(person_years / width, 2) over ages as younger_still,
        age_start >= 60
        and younger_width = width
        and lag(width, 2) over ages = width
        and lead(person_years) over ages > 0 as is_steep,
        lead(age_start) over ages is null as is_last,
        max(coalesce(age_start + width, 999)) over (partition by life_table, sex, subgroup)
        >= 100 as has_last_ages
    from life_table_groups
    window ages as (partition by life_table, sex, subgroup order by age_start)
),

at_ages as (
    select
        near.life_table,
        near.sex,
        near.subgroup,
        near.has_radix,
        near.has_last_ages,
        wanted.exact_age,
        case
            when wanted.exact_age = near.age_start then near.years_above
            when wanted.exact_age = near.age_start + near.width then 0
            when wanted.exact_age > near.age_start + near.width then if(near.has_last_ages, 0, null)
            when near.is_steep
                then log_cubic(
                    (wanted.exact_age - near.age_start) / near.width,
                    near.years_above + near.width * (near.younger + near.younger_still),
                    near.years_above + near.width * near.younger,
                    near.years_above,
                    near.years_above - near.person_years
                )
            else near.years_above - count_below(
                (wanted.exact_age - near.age_start) / near.width,
                near.person_years,
                near.width,
                edge_slope(
                    near.own,
                    near.width,
                    near.younger,
                    near.younger_width,
                    near.older,
                    near.older_width
                ),
                edge_slope(
                    near.own,
                    near.width,
                    near.older,
                    near.older_width,
                    near.younger,
                    near.younger_width
                )
            )
        end as years_above
    from neighbours as near
    inner join plan_life_ages as wanted
        on
            near.age_start <= wanted.exact_age
            and (near.is_last or wanted.exact_age < near.age_start + near.width)
)

select
    classes.life_table,
    classes.sex,
    classes.subgroup,
    at_ages.exact_age,
    if(count(at_ages.years_above) = count(*), sum(classes.weight * at_ages.years_above), null)
        as years_above,
    bool_and(at_ages.has_radix) as has_radix,
    bool_and(at_ages.has_last_ages) as has_last_ages
from plan_life_classes as classes
inner join at_ages
    on
        classes.life_table = at_ages.life_table
        and classes.table_sex = at_ages.sex
        and classes.table_subgroup = at_ages.subgroup
group by classes.life_table, classes.sex, classes.subgroup, at_ages.exact_age
