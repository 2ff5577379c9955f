"""The workers' queues. They are apart so that a long solve holds up neither an import nor the scheduler."""

QUICK = "quick"
SOLVES = "solves"
QUEUES = (QUICK, SOLVES)
