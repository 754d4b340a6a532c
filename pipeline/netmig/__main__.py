"""`python -m netmig`."""

from netmig.cli import main

main()
