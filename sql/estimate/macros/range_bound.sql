-- The lower (side -1) or upper (side 1) 90% bound of a projected population. Past errors have a
-- part that all sizes of area share, and a part from chance, which is larger where people are few.
-- The five people let an empty cell have a range.
create or replace temp macro range_bound(side, people, horizon, shared, chance, horizon_power) as
round_people(greatest(
    (people + 5) * exp(
        side * (
            shared * pow(horizon / 10, horizon_power) + chance * sqrt(horizon / 10 / (people + 5))
        )
    ) - 5,
    0
));
