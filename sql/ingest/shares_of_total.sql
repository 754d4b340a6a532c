-- The different shares, to the nearest hundredth, that one area has of another's cells.
-- Reads: details.
select distinct round(part.value / total.value, 2) as share
from details as part
inner join details as total using (key)
where part.area = $part and total.area = $total
