-- The registered deaths between the censuses, on the common areas, where one table gives them all.
-- Reads: input deaths.
-- Grain: one figure.
-- Explained: by cohort_deaths and death_totals.
select
    facts.area,
    facts.sex,
    facts.subgroup,
    facts.age_start,
    facts.age_end,
    facts.period_start,
    facts.period_end,
    null::integer as margin_id,
    facts.value * plan_shares.share as deaths
from common_area_facts_of('deaths') as facts
inner join plan_shares
    on
        plan_shares.role = 'deaths'
        and facts.age_start is not distinct from plan_shares.age_start
        and facts.age_end is not distinct from plan_shares.age_end
        and facts.period_start is not distinct from plan_shares.period_start
        and facts.period_end is not distinct from plan_shares.period_end
union all
select
    area,
    sex,
    subgroup,
    null as age_start,
    null as age_end,
    null as period_start,
    null as period_end,
    null as margin_id,
    0 as deaths
from plan_absent
where role = 'deaths'
