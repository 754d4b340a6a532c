-- Figures of deaths that no one table can meet together with the area's other figures. Correct
-- them, or leave one of the tables out.
with kinds as (
    select
        cells.key_id,
        cells.sex,
        cells.subgroup,
        ages.age_start,
        periods.period_start
    from margin_cells as cells
    inner join plan_fitted_ages as ages on cells.age_piece = ages.age_piece
    inner join plan_fitted_periods as periods on cells.period_piece = periods.period_piece
    where cells.parts_layer is null
),

sums as (
    select
        fitted.member,
        kinds.key_id,
        sum(fitted.deaths) as deaths
    from fitted_deaths as fitted
    inner join kinds
        on
            fitted.sex = kinds.sex
            and fitted.subgroup = kinds.subgroup
            and fitted.age_start is not distinct from kinds.age_start
            and fitted.period_start = kinds.period_start
    group by all
),

-- The differences that death_margins_agree lets pass.
excused as (
    select
        member,
        sum(shortfall) as deaths
    from margin_comparisons
    group by member
),

missed as (
    select
        margins.*,
        coalesce(sums.deaths, 0) as fitted
    from death_margins as margins
    left join sums using (member, key_id)
    left join excused using (member)
    where not coalesce(
        greatest(margins.lowest - fitted, fitted - margins.highest)
        <= getvariable('deaths_unit') / 2 + 0.002 * fitted + coalesce(excused.deaths, 0),
        false
    )
),

-- The narrowest figure of another layer that shares a cell with it.
rivals as (
    select
        missed.member,
        missed.key_id,
        arg_min(rival.place, (rival.highest, rival.place)) as place
    from missed
    inner join margin_cells as own on missed.key_id = own.key_id
    inner join margin_cells as shared on own.kind_id = shared.kind_id and own.layer != shared.layer
    inner join death_margins as rival
        on missed.member = rival.member and shared.key_id = rival.key_id
    group by all
)

select
    missed.member as area,
    files.name || coalesce(' line ' || missed.place.line, '') as figure_at,
    round(if(missed.fitted < missed.lowest, missed.lowest, missed.highest), 2) as given,
    rival_files.name || coalesce(' line ' || rivals.place.line, '') as other_figures_from,
    round(missed.fitted, 2) as fitted
from missed
inner join plan_margin_files as files on missed.place.file_number = files.file_number
left join rivals on missed.member = rivals.member and missed.key_id = rivals.key_id
left join plan_margin_files as rival_files on rivals.place.file_number = rival_files.file_number
