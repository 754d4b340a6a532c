-- The run that is published for each study, and the warehouse that it came from.
select
    runs.study,
    runs.run_id,
    recorded.title,
    runs.census_start,
    runs.census_end,
    runs.started_at,
    runs.finished_at,
    runs.run_by,
    runs.note,
    runs.warnings,
    runs.prefect_run_id,
    recorded.study_path,
    recorded.study_text,
    recorded.settings,
    recorded.code_sha256,
    recorded.versions
from main.runs
inner join audit.runs as recorded on runs.run_id = recorded.run_id
