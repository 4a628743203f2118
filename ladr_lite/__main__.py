"""`python -m ladr_lite` is `ladr-lite`."""

from ladr_lite.cli.main import main

main(prog_name="ladr-lite")
