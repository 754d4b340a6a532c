-- The survivors of a base, B h^2, at the survival that would give the cell its deaths. It solves
-- D = (1 - h) x (B + P1 / h), as in deaths_expected, for h.
create or replace temp macro survivors_of(at_start, at_end, deaths) as
pow(
    sqrt(pow(deaths + at_end - at_start, 2) + 4 * abs(at_start * at_end))
    - (deaths + at_end - at_start),
    2
) / nullif(4 * at_start, 0);
