"""The operator's right of reply: the notice of a month's findings, and the answers that come back."""
