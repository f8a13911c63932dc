"""`python -m ensemble`."""

from ensemble.cli.main import main

main()
