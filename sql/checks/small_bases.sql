-- Areas in which most cells are too small for a stable rate.
-- Warning: {area has|areas have} mostly small cells, so {its|their} rates are unstable.
with small as (
    select
        cohorts.area,
        count(*) as small_cells
    from migration_rates as rates
    inner join cohorts using (cell_id)
    where contains(rates.flags, 'small_base') or contains(rates.flags, 'zero_base')
    group by cohorts.area
),

sizes as (
    select
        area,
        count(*) as cells
    from cohorts
    group by area
)

select
    small.area,
    small.small_cells,
    sizes.cells
from small
inner join sizes using (area)
where small.small_cells > sizes.cells / 2
