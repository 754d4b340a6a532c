-- The 90% margin about an estimate with a known bias. The truth then lies mostly to one side, so
-- the margin need reach only 1.28 standard deviations beyond the bias, rather than 1.645.
create or replace temp macro biased_margin(margin, bias) as
case
    when margin is not null
        then greatest(margin, abs(bias) + margin * 1.2815515655446004 / 1.6448536269514722)
end;
