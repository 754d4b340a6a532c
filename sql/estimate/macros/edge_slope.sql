-- The slope of a monotone cubic (Steffen, 1990) at one edge of a group, from the densities
-- and widths of the group, of its neighbour across that edge, and of its other neighbour.
-- A harmonic mean of the two densities would be far too low where the old begin to thin out.
create or replace temp macro edge_slope(own, width, near, near_width, far, far_width) as
case
    when near is null and far is null then own
    when near is null
        then greatest(0, ((2 * width + far_width) * own - width * far) / (width + far_width))
    when own <= 0 or near <= 0 then 0
    else least((near_width * own + width * near) / (width + near_width), 2 * own, 2 * near)
end;
