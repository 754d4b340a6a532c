-- The variance of an estimate's errors that are independent of other areas'.
create or replace temp macro local_variance(chance, model_error, start_effect, end_effect) as
chance + model_error * model_error + coverage_variance(end_effect, start_effect);
