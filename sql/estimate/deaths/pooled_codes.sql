-- Codes that are fitted as one, because their tables give the same deaths under an earlier code in
-- one and a later code in another. That shows where the codes of a common area, each by its
-- fullest table, have more deaths than the area has. Other codes keep their own, sharper, fit.
-- Formula: sum over codes of (most that a layer has) > counted deaths + unit x sqrt(figures).
-- Source: netmig's own rule. Rounding moves a sum by 0.29 units times the root of its figures.
-- Reads: given_margins, input deaths.
-- Grain: area as the deaths name it.
-- Explained: it has no arithmetic that reaches an estimate.
with moves as (
    select
        member,
        area,
        weight
    from plan_moves
    where role = 'deaths'
),

whole_codes as (
    select distinct
        margins.member,
        coalesce(moves.area, margins.member) as area
    from given_margins as margins
    left join moves using (member)
    where
        coalesce(moves.weight, 1) > 1 - 1e-9
        and coalesce(moves.area, margins.member) in (select changed.area from moves as changed)
),

in_interval as (
    select
        labels.layer,
        labels.period_start,
        weighted_avg(pieces.share, pieces.period_end + 1 - pieces.period_start) as share
    from plan_layer_periods as labels
    inner join plan_fitted_periods as pieces using (period_piece)
    group by all
),

fullest as (
    select
        whole_codes.area,
        margins.member,
        sum(margins.lowest * in_interval.share) as deaths,
        count(*) as figures
    from given_margins as margins
    inner join whole_codes on margins.member = whole_codes.member
    inner join in_interval
        on
            margins.layer = in_interval.layer
            and margins.period_start is not distinct from in_interval.period_start
    group by whole_codes.area, margins.member, margins.layer
    qualify
        row_number() over (partition by margins.member order by deaths desc, margins.layer asc) = 1
),

counted as (
    select
        area,
        sum(events) as deaths
    from events_of('deaths')
    group by area
)

select
    fullest.member,
    min(fullest.member) over codes as fitted_as
from fullest
inner join counted using (area)
window codes as (partition by area)
qualify
    sum(fullest.deaths) over codes
    > counted.deaths + getvariable('deaths_unit') * sqrt(sum(fullest.figures) over codes)
