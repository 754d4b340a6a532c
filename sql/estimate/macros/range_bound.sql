-- The lower (side -1) or upper (side 1) 90% bound of a projected population. Past errors have a
-- part that all sizes of area share, and a part from chance, which is larger where people are few.
-- The five people let an empty cell have a range. A method with no past errors has none.
create or replace temp macro range_spread(people, horizon, shared, chance, horizon_power) as
shared * pow(horizon / 10, horizon_power) + chance * sqrt(horizon / 10 / (people + 5));

create or replace temp macro range_bound(side, people, horizon, shared, chance, horizon_power) as
case
    when shared is not null
        then round_people(greatest(
            (people + 5) * exp(side * range_spread(people, horizon, shared, chance, horizon_power))
            - 5,
            0
        ))
end;
