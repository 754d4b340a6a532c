-- The binomial variance of a cell's births where their sex or subgroup was assumed. A sex takes
-- about half of the births, and a subgroup may take any share, however small.
create or replace temp macro split_births_variance(births, flags) as
case
    when contains(flags, 'births_subgroup_assumed') then coalesce(abs(births), 0)
    when contains(flags, 'births_sex_assumed') then coalesce(abs(births), 0) / 2
    else 0
end;
