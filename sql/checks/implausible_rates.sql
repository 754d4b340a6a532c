-- National survival rates that mortality and ordinary census errors cannot explain.
-- Warning: national survival {rate is|rates are} outside the range that mortality and ordinary
-- census errors can explain. Check the ages, the census dates and the immigration in the inputs.
select
    rates.birthplace,
    rates.sex,
    rates.subgroup,
    age_groups.age,
    rates.survival_rate
from judged_rates as rates
inner join age_groups on rates.age_start = age_groups.age_start
where contains(rates.flags, 'implausible_rate')
