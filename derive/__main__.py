"""`python -m derive` is the `derive` command."""

import sys

from derive.shell.cli import main

if __name__ == "__main__":
    sys.exit(main())
