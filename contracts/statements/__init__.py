"""Monthly statements: draw one up, issue it, and export it."""
