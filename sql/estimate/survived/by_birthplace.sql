-- The sums over birthplaces.
-- Grain: area, sex, subgroup, cohort.
select
    area,
    sex,
    subgroup,
    age_start,
    cell_id,
    whole(expected_population) as expected_population,
    forward_net_migration,
    reverse_net_migration
from birthplace_balances
