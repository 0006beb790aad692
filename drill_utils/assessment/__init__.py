"""Private: from estimates to chances, reserves and values."""
