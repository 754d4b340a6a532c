-- Classes with no consistency factors to correct the censuses by. The nation has an empty age
-- group, or the life table stops too young. Set a lower open_age.
select
    sex,
    subgroup,
    min(age_start) filter (where initial_factor is null) as from_age
from consistency_factors
where final_factor is null
group by sex, subgroup
