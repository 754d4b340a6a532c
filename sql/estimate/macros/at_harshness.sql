-- A part of the Lexis diagram under a cohort's own mortality. Harshness is 0 under the usual
-- schedule, 1 under the high one and 2 under the harsh one, and the part moves evenly between them.
create or replace temp macro at_harshness(harshness, usual, high, harsh) as
usual + least(harshness, 1) * (high - usual) + greatest(harshness - 1, 0) * (harsh - high);
