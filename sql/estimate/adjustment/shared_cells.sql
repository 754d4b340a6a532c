-- Each cell gains the factor times its weight, by the study's rule or by the fallback.
-- Formula: adjusted M = M + F x weight, after any translation.
-- Source: Census Bureau (1965), appendix.
-- Reads: adjustment_factors, weighted_cells.
-- Grain: area, sex, subgroup, cohort.
select
    cells.cell_id,
    cells.preliminary_net_migration + if(
        cells.base_population + cells.enumerated_population > 0, coalesce(factors.translation, 0), 0
    ) as translated,
    case factors.shared_by
        when getvariable('adjustment') then cells.weight
        when 'constant' then abs(translated)
        when 'population_end' then cells.enumerated_population
        when 'base' then cells.base_population
        when 'translate' then sign(cells.base_population + cells.enumerated_population)
        else 1
    end as adjustment_weight,
    translated + factors.factor * adjustment_weight as adjusted_net_migration
from weighted_cells as cells
inner join adjustment_factors as factors
    on
        cells.area = factors.area
        and cells.control_sex = factors.sex
        and cells.control_subgroup = factors.subgroup
