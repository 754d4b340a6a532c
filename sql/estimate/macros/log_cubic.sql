-- A falling quantity part (0 to 1) of the way from one sum to the next, by the cubic through their
-- logarithms and those of the two values before them, evenly spaced (Newton's formula).
create or replace temp macro log_cubic(part, earliest, earlier, upper_sum, lower_sum) as
greatest(lower_sum, least(
    upper_sum,
    upper_sum * pow(lower_sum / upper_sum, part)
    * pow(lower_sum * earlier / pow(upper_sum, 2), part * (part - 1) / 2)
    * pow(
        lower_sum / earliest * pow(earlier / upper_sum, 3), part * (part - 1) * (part + 1) / 6
    )
));
