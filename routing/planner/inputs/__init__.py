"""What a day's plan starts from."""
