-- How far the root of a survival lies from that of one schedule to that of the next, from 0 to 1.
create or replace temp macro way_between(survival, milder, harsher) as
least(1, greatest(0, coalesce(
    (sqrt(milder) - sqrt(greatest(survival, 0))) / nullif(sqrt(milder) - sqrt(harsher), 0), 0
)));
