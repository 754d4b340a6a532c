-- The deaths expected in a cohort, movers included, if they move at the middle of the interval.
create or replace temp macro deaths_expected(at_start, at_end, survival) as
case
    when at_start = 0 and at_end = 0 then 0
    when survival = 0 then at_start
    else (1 - sqrt(survival)) * (at_start + at_end / sqrt(survival))
end;
