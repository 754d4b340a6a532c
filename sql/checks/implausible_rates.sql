-- National survival rates that deaths and ordinary census errors cannot explain. Look at the ages,
-- dates and immigration of the inputs.
select
    rates.birthplace,
    rates.sex,
    rates.subgroup,
    age_groups.age,
    rates.survival_rate
from judged_rates as rates
inner join age_groups on rates.age_start = age_groups.age_start
where contains(rates.flags, 'implausible_rate')
