"""`python -m experiments.cli` is the `outrook` command."""

from experiments.cli import main

main()
