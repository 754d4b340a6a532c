-- One table of deaths that meets every margin, by iterative proportional fitting. Each turn scales
-- the cells to one layer of margins. A margin with bounds first takes back its last scaling, so it
-- binds only while it must. An area stops once a round of all layers moves no sum by 0.001. One
-- whose margins disagree a little cannot get there, and stops after 30 rounds.
-- Formula: cell = cell x (its margin's target) / (its margin's sum), in turn.
-- Source: iterative proportional fitting, with Dykstra's correction for bounds.
-- Reads: death_margins, fitted_sums, margin_cells, margin_comparisons, starting_deaths.
-- Grain: area as the deaths name it, sex, subgroup, piece of the ages and piece of the days.
-- Explained: by cohort_deaths.
with recursive sums as materialized (  -- noqa: PRS
    select
        *,
        dense_rank() over (order by member) as member_id,
        dense_rank() over (order by member, key_id) as margin_id
    from fitted_sums
    where lowest > 0 or isfinite(highest)
),

turns as materialized (
    select
        layer,
        row_number() over (order by any_value(is_remainder) desc, layer) as slot,
        count(*) over () as slots
    from sums
    group by layer
),

margins as materialized (
    select distinct
        margin_id,
        lowest,
        highest,
        is_known
    from sums
),

kinds as (
    select distinct
        kind_id,
        sex,
        subgroup,
        age_piece,
        period_piece
    from margin_cells
),

-- A changed code with no row for some of a table's years did not exist then.
lapsed as (
    select
        margins.member,
        cells.period_piece
    from death_margins as margins
    inner join margin_cells as cells on margins.key_id = cells.key_id
    where margins.member in (select plan_moves.member from plan_moves)
    group by margins.member, cells.period_piece
    qualify
        count(distinct margins.layer)
        < max(count(distinct margins.layer)) over (partition by margins.member)
),

held as (
    select
        sums.member,
        sums.member_id,
        sums.kind_id,
        list(turns.slot) as own_slots,
        list(sums.margin_id) as margin_ids,
        arg_min(sums.margin_id, (sums.lowest, sums.margin_id)) filter (where sums.is_known)
            as narrowest_id
    from sums
    inner join turns on sums.layer = turns.layer
    group by all
),

cells as materialized (
    select
        held.*,
        kinds.sex,
        kinds.subgroup,
        kinds.age_piece,
        kinds.period_piece,
        -- Deaths among people whom neither census has still go somewhere.
        (coalesce(expected.deaths, 0) + 1e-9) * if(lapsed.member is null, 1, 1e-6) as deaths,
        if(
            held.member in (
                select margin_comparisons.member from margin_comparisons
                where margin_comparisons.shortfall > 1e-6
            ),
            30,
            1000
        ) as most_rounds
    from held
    inner join kinds on held.kind_id = kinds.kind_id
    left join starting_deaths as expected
        on
            held.member = expected.member
            and label_or_all(kinds.sex, 'deaths_by_sex') = expected.sex
            and label_or_all(kinds.subgroup, 'deaths_by_subgroup') = expected.subgroup
            and kinds.age_piece = expected.age_piece
            and kinds.period_piece = expected.period_piece
    left join lapsed
        on held.member = lapsed.member and kinds.period_piece = lapsed.period_piece
),

-- The lists are queues with a place for each layer. The layer whose turn it is comes first.
-- `using key` keeps only each cell's last turn. sqlfluff cannot parse it.
fit (member_id, kind_id, turn, most_turns, margin_ids, scalings, deaths, misfit)
using key (member_id, kind_id) as (
    select
        member_id,
        kind_id,
        0 as turn,
        most_rounds * layers.slots as most_turns,
        list_transform(
            range(1, layers.slots + 1),
            lambda slot: cells.margin_ids[list_position(own_slots, slot)]
        ) as margin_ids,
        list_resize([]::double[], layers.slots, 1) as scalings,
        deaths,
        0::double as misfit
    from cells
    cross join (select max(slots) as slots from turns) as layers
    union all
    (
        with unsettled as (
            select *
            from fit
            where member_id in (
                select member_id from fit
                where turn = 0 or turn % len(scalings) > 0 or (misfit > 0.001 and turn < most_turns)
            )
        ),

        reached as (
            select
                margin_ids[1] as margin_id,
                sum(deaths) as total,
                any_value(scalings[1]) as scaling
            from unsettled
            group by all
        ),

        targets as (
            select
                reached.margin_id,
                margins.is_known,
                reached.total,
                least(greatest(reached.total / reached.scaling, margins.lowest), margins.highest)
                    as target
            from reached
            inner join margins on reached.margin_id = margins.margin_id
            where reached.total > 0
        )

        select
            unsettled.member_id,
            unsettled.kind_id,
            unsettled.turn + 1,
            unsettled.most_turns,
            list_append(unsettled.margin_ids[2:], unsettled.margin_ids[1]),
            list_append(
                unsettled.scalings[2:],
                if(not targets.is_known, unsettled.scalings[1] * targets.target / targets.total, 1)
            ),
            coalesce(unsettled.deaths / targets.total * targets.target, unsettled.deaths),
            greatest(
                if(unsettled.turn % len(unsettled.scalings) = 0, 0, unsettled.misfit),
                abs(targets.target - targets.total)
            )
        from unsettled
        left join targets on unsettled.margin_ids[1] = targets.margin_id
    )
)

select
    cells.member,
    cells.sex,
    cells.subgroup,
    ages.age_start,
    ages.age_end,
    periods.period_start,
    periods.period_end,
    cells.deaths as expected_deaths,
    fit.deaths,
    cells.narrowest_id as margin_id
from cells
inner join fit on cells.member_id = fit.member_id and cells.kind_id = fit.kind_id
inner join plan_fitted_ages as ages on cells.age_piece = ages.age_piece
inner join plan_fitted_periods as periods on cells.period_piece = periods.period_piece
