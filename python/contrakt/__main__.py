"""`python -m contrakt` is the command."""

from _contrakt_launcher import main

main()
