-- The checks of each published run, and how many rows each one found.
select
    runs.study,
    runs.run_id,
    checks.name,
    checks.severity,
    checks.description,
    checks.row_count
from audit.checks
inner join audit.runs on checks.run_id = runs.run_id
