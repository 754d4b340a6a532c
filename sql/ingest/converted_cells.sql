-- Each cell as a number: unusual texts as they were read one by one, and plain ones by a cast.
-- Reads: texts, readings.
select
    texts.line,
    texts.heading,
    texts.area,
    texts.key,
    if(readings.text is null, texts.text::double, readings.value) as value,
    readings.mark
from texts
left join readings on texts.text = readings.text
