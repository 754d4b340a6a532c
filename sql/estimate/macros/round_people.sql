-- Whole people where the study asks for them, halves away from zero. The inner rounding keeps a
-- true half that binary arithmetic left a hair short.
create or replace temp macro round_people(people) as
case when getvariable('rounding') = 'whole' then round(round(people, 7)) else people end;
