"""`python -m qeig_bloqs` is the `qeig` command."""

import sys

from qeig_bloqs.cli import main

if __name__ == "__main__":
    sys.exit(main())
