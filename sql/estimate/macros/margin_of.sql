-- Half the width of a 90% interval, for a normal error of this variance.
create or replace temp macro margin_of(variance) as 1.6448536269514722 * sqrt(variance);
