"""What the contract's subjects share: months, timetables and a lock."""
