-- Whether a number of people rounds to none. Shares of deaths, births and areas leave such crumbs.
-- The views use this too, so the warehouse keeps it as a macro.
create or replace temp macro is_nobody(people) as
people < 0.5;
