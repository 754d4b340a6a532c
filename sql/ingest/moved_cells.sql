-- The cells, with some of one file's under new keys.
-- Reads: cells, new_keys.
select cells.* replace (coalesce(new_keys.new_key, cells.key) as key)
from cells
left join new_keys using (file_number, key)
