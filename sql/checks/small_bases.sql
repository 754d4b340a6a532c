-- Areas in which most cells have too few people for a steady rate.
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
