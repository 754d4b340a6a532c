-- The deaths that a cohort expects in one part of the Lexis diagram. Early deaths go with its base,
-- and late ones with its revived count. Deaths among people whom neither census has still go
-- somewhere, so the result is never zero.
create or replace temp macro lexis_deaths(dying, at_start, revived, early, late) as
dying * (at_start * early + revived * late) + 1e-15 * (early + late) + 1e-300;
