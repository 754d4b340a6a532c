-- Groups that have no consistency factors to correct the censuses by. Either the nation has an
-- empty age group, or the life table ends at too young an age. If from_age is among the oldest, set
-- open_age to it or lower; if not, drop correct_censuses.
select
    sex,
    subgroup,
    min(age_start) filter (where initial_factor is null) as from_age
from consistency_factors
where final_factor is null
group by sex, subgroup
