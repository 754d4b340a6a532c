-- For each cell that is given more than once, the first copy with another value.
-- Reads: copies.
select
    first_place,
    * exclude (first_place)
from copies
where value is distinct from first_value
qualify copy_number = min(copy_number) over (partition by area, key)
