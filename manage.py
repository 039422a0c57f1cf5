#!/usr/bin/env python
"""The `dispatchmatrix` command, run from a checkout."""

from dispatchmatrix.cli import main

if __name__ == "__main__":
    main()
