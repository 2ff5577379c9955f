"""`stopcheck up`: the whole site as one command."""
