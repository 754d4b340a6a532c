-- Growth as a logarithm. The five people give it a value where a population is empty.
create or replace temp macro log_growth(later, earlier) as ln((later + 5) / (earlier + 5));
