-- What should be said of all the cells under one control total.
-- Reads: adjustment_factors, area_compositions, areas, control_totals.
-- Grain: one control total.
-- Explained: it only raises flags.
select
    totals.area,
    totals.sex,
    totals.subgroup,
    join_flags(
        join_flags(areas.flags, if(compositions.dissimilarity > 0.1, 'all_races_rates', null)),
        -- Births and deaths touch a cell through its total if it is adjusted, is the total, or
        -- takes the deaths.
        join_flags(
            factors.flags,
            if(
                factors.area is not null
                or not getvariable('by_age')
                or getvariable('registered_deaths'),
                totals.flags,
                null
            )
        )
    ) as flags
from control_totals as totals
inner join areas on totals.area = areas.area
left join area_compositions as compositions on totals.area = compositions.area
left join adjustment_factors as factors
    on
        totals.area = factors.area
        and totals.sex = factors.sex
        and totals.subgroup = factors.subgroup
