-- Broad age groups that were split evenly, for want of survivors or a survival rate to split them
-- by. Unless the people were even by age too, one part shows a false gain and the other a loss.
select distinct
    census,
    area,
    sex,
    subgroup,
    age_start,
    population
from regrouping_shares
where contains(flags, 'split_evenly')
