-- Each area code that appears in an input, and the area that it belongs to once areas are merged
-- across boundary changes.
select
    runs.study,
    members.run_id,
    members.member,
    members.member_name,
    members.area,
    members.weight
from estimate.area_members as members
inner join audit.runs as runs on members.run_id = runs.run_id
order by members.run_id, members.area, members.member
