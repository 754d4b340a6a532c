-- Person-years in each age group of each life table, for each birth where the radix is known. From
-- qx, deaths fall evenly in a group, but early in infancy and where the old die at over 9.5% a year
-- (Greville). Mortality in the open group goes on rising as it did below it (Gompertz). Death rates
-- give qx first, and then their own person-years.
-- Formula: L(x) / l(0); from q(x), l(x) x (n x (1 - q) + a x q); from m(x), l(x) x q / m, with
--   q = 1 - exp(-n m - 0.008 n^3 m^2), or n m / (1 + (n - a) m) below age five.
-- Source: the usual life table; Reed and Merrell (1939); Greville (1943).
-- Reads: input life_table.
-- Grain: life table, sex, subgroup, age group.
-- Explained: by life_table_years.
with facts as (
    select
        coalesce(facts.area, 'nation') as life_table,
        facts.sex,
        facts.subgroup,
        facts.age_start,
        facts.age_end + 1 - facts.age_start as width,
        facts.measure,
        facts.value,
        coalesce(
            max(facts.value) filter (where facts.measure = 'lx' and facts.age_start = 0)
                over own_table,
            plan_radixes.radix
        ) as radix
    from facts_of('life_table') as facts
    left join plan_radixes on facts.file_number = plan_radixes.file_number
    window own_table as (partition by facts.area, facts.sex, facts.subgroup)
    -- A table that has several measures is built from the most direct one.
    qualify
        list_position(['Lx', 'qx', 'mx'], facts.measure)
        = min(list_position(['Lx', 'qx', 'mx'], facts.measure)) over own_table
),

chances as (
    select
        *,
        case
            when age_start = 0 and width = 1 then 0.1
            when age_start = 0 then 0.6
            when age_start = 1 and width = 4 then 1.5
            else width / 2
        end as years_if_dying,
        case
            when measure = 'qx' then value
            when width is null then 1
            when age_start < 5 then least(1, width * value / (1 + (width - years_if_dying) * value))
            else 1 - exp(-width * value - 0.008 * pow(width, 3) * value * value)
        end as chance
    from facts
    where measure in ('qx', 'mx')
),

dying as (
    select
        *,
        coalesce(
            product(1 - chance) over (ages rows between unbounded preceding and 1 preceding), 1
        ) as alive,
        -ln(greatest(1 - chance, 1e-9)) / width as hazard
    from chances
    window ages as (partition by life_table, sex, subgroup order by age_start)
),

trend as (
    select
        *,
        if(
            age_start >= 60 and hazard > 0.095 and chance < 1,
            greatest(width / 2 - width * width * (hazard - 0.095) / 12, width / 10),
            years_if_dying
        ) as years_of_the_dying,
        lag(hazard) over ages as last_hazard,
        lag(width) over ages as last_width,
        least(0.15, greatest(0.05, coalesce(
            2 * ln(nullif(lag(hazard) over ages, 0) / nullif(lag(hazard, 2) over ages, 0))
            / (lag(width) over ages + lag(width, 2) over ages),
            0.1
        ))) as ageing
    from dying
    where measure = 'qx'
    window ages as (partition by life_table, sex, subgroup order by age_start)
)

select
    life_table,
    sex,
    subgroup,
    age_start,
    width,
    value / coalesce(radix, 1) as person_years,
    radix is not null as has_radix
from facts
where measure = 'Lx'
union all
select
    life_table,
    sex,
    subgroup,
    age_start,
    width,
    alive * if(value = 0, width, chance / value) as person_years,
    true as has_radix
from dying
where measure = 'mx'
union all
select
    trend.life_table,
    trend.sex,
    trend.subgroup,
    trend.age_start,
    trend.width,
    trend.alive * coalesce(
        trend.width * (1 - trend.value) + trend.years_of_the_dying * trend.value,
        (
            select
                sum(exp(
                    -trend.last_hazard * exp(trend.ageing * trend.last_width / 2)
                    * (exp(trend.ageing * (quarters.range + 0.5) / 4) - 1) / trend.ageing
                )) / 4
            from range(if(trend.width is null, 280, 0)) as quarters
        )
    ) as person_years,
    trend.width is not null or trend.last_hazard is not null as has_radix
from trend
