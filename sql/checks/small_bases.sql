-- Areas in which most cells have too few people for a steady rate.
select
    area,
    count(*) filter (where contains(flags, 'small_base') or contains(flags, 'zero_base'))
        as small_cells,
    count(*) as cells
from migration_rates
group by area
having small_cells > cells / 2
