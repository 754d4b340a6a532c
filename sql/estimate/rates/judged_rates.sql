-- The national rates, flagged where deaths and ordinary census errors cannot explain them.
-- Reads: age_groups, national_survival_rates.
-- Grain: birthplace, sex, subgroup, cohort.
-- Explained: it only raises flags.
select
    rates.birthplace,
    rates.sex,
    rates.subgroup,
    rates.age_start,
    rates.survival_rate,
    join_flags(rates.flags, case
        when coalesce(rates.survival_rate, 0) = 0 then 'no_survival_rate'
        when
            rates.survival_rate > 1.1
            or (rates.survival_rate < 0.8 and age_groups.age_end < 50)
            or (rates.survival_rate > 0.9 and rates.age_start >= 85)
            then 'implausible_rate'
    end) as flags
from national_survival_rates as rates
inner join age_groups on rates.age_start = age_groups.age_start
