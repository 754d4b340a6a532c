-- The files that each published run read.
select
    runs.study,
    runs.run_id,
    run_files.role,
    run_files.file_number,
    run_files.file_name,
    run_files.path,
    run_files.url,
    run_files.sha256,
    run_files.size_bytes,
    run_files.layout,
    run_files.options
from audit.run_files
inner join audit.runs on run_files.run_id = runs.run_id
