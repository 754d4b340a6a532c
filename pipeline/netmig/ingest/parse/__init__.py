"""Ages, sexes, dates, numbers, codes and headings as people write them."""
