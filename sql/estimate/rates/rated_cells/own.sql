-- Each cell with its own survival rate.
-- Reads: area_survival_rates, cohorts.
-- Grain: area, sex, subgroup, cohort.
-- Explained: it has no arithmetic.
select
    cohorts.*,
    rates.survival_rate
from cohorts
inner join area_survival_rates as rates using (cell_id)
where cohorts.base_population is not null
