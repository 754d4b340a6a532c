-- Areas whose cohorts do not sum to the population and births in their inputs.
with kept_people as (
    select
        area,
        sum(base_population - coalesce(births, 0)) as at_start,
        sum(enumerated_population) as at_end,
        sum(births) as births
    from cohorts
    group by area
),

-- Ages that the study leaves out, and says so.
left_out as (
    select
        census,
        area,
        population
    from census_terms
    where
        getvariable('leaves_ages_out')
        and not is_national
        and age_start not in (select age_groups.age_start from age_groups)
    union all
    select
        census,
        area,
        population
    from census_counts
    where getvariable('ignores_unknown_age') and not is_national and age_start < 0
),

terms as (
    select
        area,
        at_start,
        at_end,
        births
    from kept_people
    union all
    select
        area,
        if(census = 'start', population, 0) as at_start,
        if(census = 'end', population, 0) as at_end,
        0 as births
    from left_out
    union all
    select
        area,
        -population_start as at_start,
        -population_end as at_end,
        -births as births
    from control_totals
)

select
    area,
    sum(at_start) as extra_at_start,
    sum(at_end) as extra_at_end,
    if(getvariable('uses_all_births'), sum(births), 0) as extra_births
from terms
group by area
having
    greatest(abs(extra_at_start), abs(extra_at_end), abs(extra_births))
    > 1e-6 + 1e-11 * sum(abs(at_start) + abs(at_end))
