-- Broad age groups that were split evenly, because there were no survivors or survival rates to
-- split them by.
-- Warning: broad age {group was|groups were} split evenly, because there were no survivors or
-- survival rates to split {it|them} by. Unless the population was evenly spread by age, one part
-- shows a false gain and another a false loss.
select distinct
    census,
    area,
    sex,
    subgroup,
    age_start,
    population
from regrouping_shares
where contains(flags, 'split_evenly')
