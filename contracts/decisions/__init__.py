"""What a manager weighs and decides: findings, late admissions and claimed excuses."""
