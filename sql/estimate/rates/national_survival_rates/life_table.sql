-- The national life table's rates. A straddling cohort's is the mean of the areas', by base.
-- Formula: r = s.
-- Source: Young (1978).
-- Reads: age_groups, cell_life_table_rates.
-- Grain: sex, subgroup, cohort.
-- Explained: by area_survival_rates.
select
    'all' as birthplace,
    sex,
    subgroup,
    age_start,
    null as base_population,
    null as enumerated_population,
    null as net_immigration,
    coalesce(
        sum(base_population * national_life_table_rate) / nullif(sum(base_population), 0),
        max(national_life_table_rate)
    ) as survival_rate,
    null as flags
from cell_life_table_rates
where
    age_start in (
        select age_groups.age_start from age_groups
        where age_groups.base_from != 'child_woman'
    )
group by sex, subgroup, age_start
having survival_rate is not null
