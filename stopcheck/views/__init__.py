"""The pages that belong to no app: signing in, tokens, users and errors."""
