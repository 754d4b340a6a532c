-- Whole people, as the Bureau did it: round each cell, and give what is left of the total, one
-- person each, to the cells of largest absolute size.
-- Formula: round(M + F x weight), and 1 more or less for the largest cells.
-- Source: Census Bureau (1965), Table A.
-- Reads: cohorts, control_totals, shared_cells.
-- Grain: area, sex, subgroup, cohort.
-- Explained: by shared_cells.
with rounded as (
    select
        cells.*,
        round_people(cells.adjusted_net_migration) as people,
        totals.vital_net_migration
        - sum(round_people(cells.adjusted_net_migration)) over control as left_over,
        row_number()
            over (
                control order by round(abs(cells.adjusted_net_migration), 6) desc, cells.cell_id asc
            )
            as size_rank
    from shared_cells as cells
    inner join cohorts on cells.cell_id = cohorts.cell_id
    inner join control_totals as totals
        on
            cohorts.area = totals.area
            and label_or_all(cohorts.sex, 'control_by_sex') = totals.sex
            and label_or_all(cohorts.subgroup, 'control_by_subgroup') = totals.subgroup
    window control as (partition by totals.area, totals.sex, totals.subgroup)
)

select
    cell_id,
    adjustment_weight,
    people + if(size_rank <= abs(left_over), sign(left_over), 0) as adjusted_net_migration
from rounded
