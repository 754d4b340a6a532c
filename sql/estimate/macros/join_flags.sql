-- Flags joined by commas, or null where both are.
create or replace temp macro join_flags(earlier, later) as
case
    when later is null then earlier when earlier is null then later else earlier || ',' || later
end;
