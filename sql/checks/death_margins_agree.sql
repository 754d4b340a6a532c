-- Figures of deaths that contradict each other: for the same deaths, one set gives more than the
-- other can hold. Correct one of them, or leave one out. If the difference is deaths whose age or
-- sex was not stated, set totals = "remainder" on the input.
select
    blocks.member as area,
    totals.name || coalesce(' line ' || blocks.totals_place.line, '') as figures_from,
    round(blocks.totals_lowest, 2) as at_least,
    parts.name || coalesce(' line ' || blocks.parts_place.line, '') as other_figures_from,
    round(blocks.parts_highest, 2) as at_most
from margin_comparisons as blocks
inner join plan_margin_files as totals on blocks.totals_place.file_number = totals.file_number
inner join plan_margin_files as parts on blocks.parts_place.file_number = parts.file_number
where blocks.shortfall > greatest(blocks.rounding, blocks.most_unstated)
