-- The 90% interval of each cell, as a margin about the adjusted estimate, with the parts that a
-- sum over areas needs if the study has regions. Births that were split by sex or subgroup fall
-- into the cell by chance, as do apportioned people.
-- Formula: variance = chance + (the model's error)^2 + c^2 x (start effect^2 + end effect^2)
--   + shared variance x end effect^2 + (the error of the life table's level)^2, where c is
--   census_error. The margin is 1.645 standard deviations or, if that is more, 1.28 of them plus
--   abs(adjusted M - unbiased M).
-- Source: netmig's own rule.
-- Reads: adjusted_migration, apportioned_cells, cohorts, error_terms, regrouping_variances.
-- Grain: area, sex, subgroup, cohort.
with cells as (
    select
        terms.cell_id,
        terms.start_effect,
        terms.end_effect,
        terms.start_effect * terms.start_effect as start_squared,
        sqrt(
            terms.model_error * terms.model_error
            + coalesce(apportioned.shared_variance, 0) * start_squared
        ) as model_error,
        terms.level_error,
        terms.chance_variance + coalesce(regrouped.variance, 0)
        + split_births_variance(cohorts.births, cohorts.flags)
        + coalesce(apportioned.relative_variance, 0) * start_squared as chance,
        adjusted.adjusted_net_migration - terms.unbiased_net_migration as bias
    from error_terms as terms
    inner join cohorts using (cell_id)
    inner join adjusted_migration as adjusted using (cell_id)
    left join regrouping_variances as regrouped using (cell_id)
    left join apportioned_cells as apportioned using (cell_id)
)

select
    cell_id,
    biased_margin(
        margin_of(
            local_variance(chance, model_error, start_effect, end_effect)
            + common_variance(end_effect, level_error)
        ),
        bias
    ) as margin,
    margin_of(chance) as chance_margin,
    if(
        getvariable('has_regions'),
        margin_of(local_variance(chance, model_error, start_effect, end_effect)),
        null
    ) as local_margin,
    if(getvariable('has_regions'), bias, null) as bias_margin,
    if(getvariable('has_regions'), margin_of(1) * level_error, null) as level_margin,
    if(getvariable('has_regions'), end_effect, null) as end_effect
from cells
