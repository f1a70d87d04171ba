"""`python -m maxrwa`, for where the command is not on the PATH."""

from maxrwa.bench.cli import main

main()
