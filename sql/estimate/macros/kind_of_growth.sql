-- Whether a place grew or shrank, and by which of natural change and migration.
create or replace temp macro kind_of_growth(earlier, later, increase, migration) as
case
    when migration is null then null
    when later = earlier then 'unchanged'
    when later > earlier
        then 'grew by ' || case
            when migration <= 0 then 'natural change'
            when increase <= 0 then 'migration'
            else 'both'
        end
    else 'shrank by ' || case
        when migration >= 0 then 'natural change'
        when increase >= 0 then 'migration'
        else 'both'
    end
end;
