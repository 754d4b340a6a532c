-- Areas in which most cells are too small for a stable rate.
-- Warning: {area has|areas have} mostly small cells, so {its|their} rates are unstable.
select
    cohorts.area,
    count(*) filter (
        where contains(rates.flags, 'small_base') or contains(rates.flags, 'zero_base')
    )
        as small_cells,
    count(*) as cells
from migration_rates as rates
inner join cohorts using (cell_id)
group by cohorts.area
having small_cells > cells / 2
