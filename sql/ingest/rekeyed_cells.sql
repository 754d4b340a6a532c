-- The cells under their new keys. Those whose key has no new one are dropped.
-- Reads: cells, new_keys.
select cells.* replace (new_keys.new_key as key)
from cells
inner join new_keys using (key)
