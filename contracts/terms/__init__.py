"""The terms of the contract, and what the game expects of them and of other fines."""
