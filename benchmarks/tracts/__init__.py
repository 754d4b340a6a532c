"""Made-up tracts that are redrawn between two censuses, and whose moves are known."""
