"""Private: reading and checking what the analyst wrote."""
