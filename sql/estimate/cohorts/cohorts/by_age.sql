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

slot_count as (
    select count(*) as slots from slots
),

places as (
    select
        areas.area,
        (row_number() over (order by areas.area) - 1) * slot_count.slots as cells_before
    from areas
    cross join slot_count
),

-- One number is quicker to group by than the labels, and gives them back.
sums as (
    select
        (places.cells_before + slots.slot)::integer as cell_id,
        sum(terms.births) as births,
        sum(terms.base_population) as base_population,
        sum(terms.enumerated_population) as enumerated_population,
        string_agg(terms.flags) as flags
    from cohort_terms as terms
    inner join places using (area)
    inner join slots using (sex, subgroup, age_start)
    where not terms.is_national
    group by all
),

cells as (
    select
        sums.*,
        (sums.cell_id - 1) % slot_count.slots + 1 as slot,
        sums.cell_id - slot as cells_before
    from sums
    cross join slot_count
)

select
    places.area,
    slots.sex,
    slots.subgroup,
    slots.age_start,
    cells.cell_id,
    cells.births,
    cells.base_population,
    cells.enumerated_population,
    sorted_flags(cells.flags) as flags
from cells
inner join places using (cells_before)
inner join slots using (slot)
order by cells.cell_id
