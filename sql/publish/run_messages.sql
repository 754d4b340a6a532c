-- The warnings and notes of each published run.
select
    runs.study,
    runs.run_id,
    messages.position,
    messages.level,
    messages.message
from audit.messages
inner join audit.runs on messages.run_id = runs.run_id
