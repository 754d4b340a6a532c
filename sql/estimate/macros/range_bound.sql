-- The years of uncertainty in a figure. They run from the second census or, in an area with a
-- latest estimate, from that. Part of the years before the estimate still counts afterwards, since
-- it is no count, and a larger part for a figure that the estimate does not give (is_given).
create or replace temp macro uncertain_years(year, is_given) as
case
    when is_given is null then year - getvariable('projection_from')
    when is_given and year <= getvariable('latest_year')
        then least(year - getvariable('projection_from'), getvariable('latest_year') - year)
    else
        greatest(year - getvariable('latest_year'), 0)
        + if(is_given, getvariable('doubt_if_given'), getvariable('doubt_if_shared'))
        * (least(year, getvariable('latest_year')) - getvariable('projection_from'))
end;

-- Past errors have a part that all areas share, a part for an area whose growth was unlike its
-- peers', and a part that is larger where people are few. That falls more slowly with size than
-- chance would, since a small place depends on few employers, and it lasts as the others do.
create or replace temp macro range_spread(people, horizon, gap, shared, trend, size, power) as
(shared + trend * gap + size / pow(people + 5, 0.25)) * pow(horizon / 10, power);

-- The lower (side -1) or upper (side 1) 90% bound. The five people let an empty cell have a range.
-- A method with no past errors has none.
create or replace temp macro range_bound(side, people, spread) as
case
    when spread = 0 then people
    when spread > 0 then round_people(greatest((people + 5) * exp(side * spread) - 5, 0))
end;
