-- Net migration in the study's direction.
create or replace temp macro in_direction(by_forward, by_reverse) as
case
    when getvariable('direction') = 'forward' then by_forward
    when getvariable('direction') = 'reverse' then by_reverse
    else (by_forward + by_reverse) / 2
end;
