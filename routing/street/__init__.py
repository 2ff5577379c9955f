"""What controllers report from the street, by phone or on paper."""
