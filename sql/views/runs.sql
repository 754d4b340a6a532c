-- Every run, published or failed.
with warned as (
    select
        run_id,
        list(message order by position) as warnings
    from audit.messages
    where level = 'warning'
    group by run_id
)

select
    runs.run_id,
    runs.study,
    runs.status,
    runs.run_id in (
        select arg_max(publications.run_id, publications.publication_id)
        from audit.publications as publications
        group by publications.study
    ) as is_current,
    runs.census_start,
    runs.census_end,
    runs.started_at,
    runs.finished_at,
    runs.run_by,
    runs.note,
    coalesce(warned.warnings, []) as warnings,
    runs.error,
    runs.fingerprint,
    runs.prefect_run_id,
    runs.pruned_at
from audit.runs as runs
left join warned on runs.run_id = warned.run_id
order by runs.run_id
