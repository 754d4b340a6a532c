-- Each cohort's base and its count at the second census. A side that no input gives stays null,
-- for the checks to find. Cells are numbered, and stored, in the order of their keys.
-- Formula: B = P0 at ages t years younger, or births; P1 = the count at the second census.
-- Source: Census Bureau (1965), Table A.
-- Reads: age_groups, areas, cohort_terms.
-- Grain: area, sex, subgroup, cohort.
with slots as (
    select
        plan_classes.sex,
        plan_classes.subgroup,
        age_groups.age_start,
        row_number() over (
            order by plan_classes.sex, plan_classes.subgroup, age_groups.age_start
        ) as slot
    from plan_classes
    cross join age_groups
),

places as (
    select
        area,
        (row_number() over (order by area) - 1) * (select count(*) from slots) as cells_before
    from areas
),

sums as (
    select
        places.cells_before,
        slots.slot,
        -- Reading both joins here stops DuckDB from summing twice, first by the labels.
        min(places.cells_before + slots.slot) as cell_id,
        sum(terms.births) as births,
        sum(terms.base_population) as base_population,
        sum(terms.enumerated_population) as enumerated_population,
        string_agg(terms.flags) as flags
    from cohort_terms as terms
    inner join places using (area)
    inner join slots using (sex, subgroup, age_start)
    where not terms.is_national
    group by places.cells_before, slots.slot
)

select
    places.area,
    slots.sex,
    slots.subgroup,
    slots.age_start,
    sums.cell_id,
    sums.births,
    sums.base_population,
    sums.enumerated_population,
    sorted_flags(sums.flags) as flags
from sums
inner join places using (cells_before)
inner join slots using (slot)
order by sums.cell_id
