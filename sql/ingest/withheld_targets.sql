-- The key for what each total leaves to its withheld cells: theirs if they share one, or else its.
-- Reads: cells, covered, choices.
select
    cells.area,
    choices.total,
    if(min(choices.own) = max(choices.own), min(choices.own), min(choices.pooled)) as target
from cells
inner join covered using (area, key)
inner join choices using (key)
where cells.mark = $withheld and covered.level = $level
group by cells.area, choices.total
