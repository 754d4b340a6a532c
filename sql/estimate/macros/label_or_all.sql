-- A sex, subgroup or birthplace, or 'all' where the named setting does not tell them apart.
create or replace temp macro label_or_all(label, setting) as
case when getvariable(setting) then label else 'all' end;
