#!/usr/bin/env python
"""The same thing as the installed `stopcheck` command."""

from stopcheck.cli import main

if __name__ == "__main__":
    main()
