-- The distinct forms of some texts, with each digit but a leading zero made 9.
-- Reads: texts.
select distinct regexp_replace(trim(text), '\B0|[1-8]', '9', 'g') as shape
from texts
