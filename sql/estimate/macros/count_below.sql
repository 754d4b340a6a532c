-- How much of a group's total lies in its first part (0 to 1), by the cubic with these edge slopes.
create or replace temp macro count_below(part, total, width, lower_slope, upper_slope) as
total * part * part * (3 - 2 * part)
+ width * part * (1 - part) * (lower_slope * (1 - part) - upper_slope * part);
