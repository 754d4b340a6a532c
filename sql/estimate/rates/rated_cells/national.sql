-- Each cell with the nation's survival rate.
-- Reads: cohorts, national_survival_rates.
-- Grain: area, sex, subgroup, cohort.
-- Explained: it has no arithmetic.
select
    cohorts.*,
    rates.survival_rate
from cohorts
inner join national_survival_rates as rates using (sex, subgroup, age_start)
