"""`python -m drill_utils` is the `drill` command."""

from drill_utils.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
