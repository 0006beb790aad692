"""Private: from bytes to cells to typed tables."""
