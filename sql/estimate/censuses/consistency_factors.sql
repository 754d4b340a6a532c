-- The Demeny-Shorter check: the factors that, applied to both censuses, make the nation's survival
-- from each age group to the next equal to the life table's.
-- Formula: a(i + 1) = a(i) x life-table ratio / observed ratio, scaled to keep the totals.
-- Source: the consistency note (about 1992), after Demeny and Shorter.
-- Reads: cohort_immigration, life_table_years, prorated_counts.
-- Grain: sex, subgroup, age group of five or ten years.
-- Explained: its factors are listed by corrected_counts.
with terms as (
    select
        census,
        sex,
        label_or_all(subgroup, 'nation_by_subgroup') as subgroup,
        age_start,
        population
    from prorated_counts
    where is_national = (getvariable('nation') = 'components') and age_start >= 0
    union all
    select
        'end' as census,
        sex,
        subgroup,
        age_start,
        -net_immigration as population
    from cohort_immigration
),

nation as (
    select
        sex,
        subgroup,
        least(
            age_start - age_start % getvariable('consistency_width'),
            getvariable('consistency_open_age')
        ) as age_start,
        sum(population) filter (where census = 'start') as population_start,
        sum(population) filter (where census = 'end') as population_end
    from terms
    -- The nation may have sexes and subgroups that the study has not.
    where
        sex in (select plan_classes.sex from plan_classes)
        and subgroup in (
            select label_or_all(plan_classes.subgroup, 'nation_by_subgroup') from plan_classes
        )
    group by all
    having population_start is not null
),

growing as (
    select
        *,
        getvariable('consistency_width') as width,
        if(
            least(population_start, population_end) > 0,
            ln(greatest(population_end / population_start, 1e-300)) / getvariable('exact_years'),
            null
        ) as growth,
        if(
            abs(growth) < 1e-12,
            population_start,
            (population_end - population_start) / (getvariable('exact_years') * growth)
        ) as person_years
    from nation
),

ratios as (
    select
        growing.*,
        growing.age_start = getvariable('consistency_open_age') as is_open,
        if(
            getvariable('years') = growing.width,
            lead(growing.population_end) over ages / nullif(growing.population_start, 0),
            lead(growing.person_years * exp(growing.width / 2 * growing.growth)) over ages
            / (growing.person_years * exp(-growing.width / 2 * growing.growth))
        ) as observed_ratio,
        -- Next to the open group, both ratios take it to be as wide as the others, and no
        -- factor uses them.
        (middle.years_above - coalesce(top.years_above, 0))
        / nullif(bottom.years_above - middle.years_above, 0) as life_table_ratio
    from growing
    left join life_table_years as bottom
        on
            bottom.life_table = 'nation'
            and growing.sex = bottom.sex
            and growing.subgroup = bottom.subgroup
            and growing.age_start = bottom.exact_age
    left join life_table_years as middle
        on
            middle.life_table = 'nation'
            and growing.sex = middle.sex
            and growing.subgroup = middle.subgroup
            and growing.age_start + growing.width = middle.exact_age
    left join life_table_years as top
        on
            top.life_table = 'nation'
            and growing.sex = top.sex
            and growing.subgroup = top.subgroup
            and growing.age_start + 2 * growing.width = top.exact_age
    window ages as (partition by growing.sex, growing.subgroup order by growing.age_start)
),

links as (
    select
        *,
        if(
            age_start + width >= getvariable('consistency_open_age'),
            1,
            life_table_ratio / nullif(observed_ratio, 0)
        ) as link
    from ratios
),

chained as (
    select
        *,
        if(
            count(link) over younger = count(*) over younger,
            coalesce(product(link) over younger, 1),
            null
        ) as initial_factor
    from links
    window younger as (
        partition by sex, subgroup
        order by age_start rows between unbounded preceding and 1 preceding
    )
)

select
    sex,
    subgroup,
    age_start,
    if(is_open, null, age_start + width - 1) as age_end,
    population_start,
    population_end,
    observed_ratio,
    if(is_open, null, life_table_ratio) as life_table_ratio,
    initial_factor,
    if(
        count(*) filter (where initial_factor > 0 and population_end >= 0) over class
        = count(*) over class,
        initial_factor * sqrt(abs(
            sum(population_start) over class / sum(initial_factor * population_start) over class
            * sum(population_end) over class / sum(initial_factor * population_end) over class
        )),
        null
    ) as final_factor
from chained
window class as (partition by sex, subgroup)
