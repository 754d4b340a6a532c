-- Net migration by place of birth, before adjustment: the net in-migration of people born
-- elsewhere, less the net out-migration of the area's natives.
select
    runs.study,
    balances.run_id,
    balances.area,
    areas.area_name,
    balances.sex,
    balances.subgroup,
    ages.age,
    balances.age_start,
    ages.age_end,
    balances.net_in_migration,
    balances.net_out_migration,
    balances.net_in_migration - balances.net_out_migration as preliminary_net_migration
from estimate.birthplace_balances as balances
inner join audit.runs as runs on balances.run_id = runs.run_id
inner join estimate.areas as areas on balances.run_id = areas.run_id and balances.area = areas.area
inner join
    estimate.age_groups as ages
    on balances.run_id = ages.run_id and balances.age_start = ages.age_start
order by balances.run_id, balances.cell_id
