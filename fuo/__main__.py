"""`python -m fuo` is the `fuo` command."""

from fuo.cli import main

main()
