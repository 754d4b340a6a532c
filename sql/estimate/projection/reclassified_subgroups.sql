-- Subgroups whose gains look like a change in how people are classified. Few people move in middle
-- age, so cohorts of those ages are compared with all subgroups' over all areas. A subgroup is
-- listed if it gained half as many again, or if it gained a tenth while the other subgroups fell
-- short of their survivors by at least half of that gain. The gain must be beyond chance.
-- Reads: projection_cohorts.
-- Grain: subgroup.
-- Explained: by the run's warning.
with constants as (
    select
        45 as first_age,
        69 as last_age,
        0.5 as large_gain,
        0.1 as small_gain,
        0.5 as least_offset,
        5 as standard_errors
),

cohorts_of_all_areas as (
    select
        cells.sex,
        cells.subgroup,
        cells.age_start,
        sum(cells.base_population) as base,
        sum(cells.enumerated_population) as counted,
        sum(cells.base_population * cells.survival_rate) as survivors
    from projection_cohorts as cells
    inner join constants on cells.age_start between constants.first_age and constants.last_age
    group by all
),

compared as (
    select
        subgroup,
        counted,
        base / nullif(sum(base) over all_subgroups, 0) as share,
        share * sum(counted) over all_subgroups as at_common_ratio,
        share * sum(survivors) over all_subgroups as at_common_survival
    from cohorts_of_all_areas
    window all_subgroups as (partition by sex, age_start)
),

gains as (
    select
        subgroup,
        sum(counted) as enumerated_population,
        sum(at_common_ratio) as expected_population,
        enumerated_population - expected_population as gain,
        greatest(sum(at_common_survival) - enumerated_population, 0) as shortfall
    from compared
    where share is not null
    group by subgroup
)

select
    gains.subgroup,
    gains.enumerated_population,
    gains.expected_population
from gains
cross join constants
qualify
    gains.gain > constants.standard_errors * sqrt(gains.enumerated_population)
    and gains.gain >= gains.expected_population * if(
        sum(gains.shortfall) over () - gains.shortfall >= constants.least_offset * gains.gain,
        constants.small_gain,
        constants.large_gain
    )
