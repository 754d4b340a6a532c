-- The people that a rate is on. The views use this too, so the warehouse keeps it as a macro.
create or replace temp macro rate_denominator(rate_base, at_start, expected, at_end) as
case rate_base
    when 'expected' then expected
    when 'end' then at_end
    when 'start' then at_start
    else (at_start + at_end) / 2
end;
