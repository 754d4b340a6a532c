-- Net migrants per so many people. With nobody in the denominator there is no rate. The views use
-- this too, so the warehouse keeps it as a macro.
create or replace temp macro migration_rate(rate_per, net_migration, denominator) as
case when not is_nobody(denominator) then rate_per * net_migration / denominator end;
