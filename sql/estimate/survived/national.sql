-- Each cell with the nation's survival rate.
-- Grain: area, sex, subgroup, cohort.
select
    cohorts.*,
    rates.survival_rate
from cohorts
inner join national_survival_rates as rates using (sex, subgroup, age_start)
