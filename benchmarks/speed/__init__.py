"""How fast netmig is beside bare SQL and a pandas script: `make bench`."""
