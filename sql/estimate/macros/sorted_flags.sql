-- Flags in order and without repeats, so that row order cannot change them.
create or replace temp macro sorted_flags(words) as
case
    when
        words is not null
        then list_aggr(list_sort(list_distinct(string_split(words, ','))), 'string_agg')
end;
