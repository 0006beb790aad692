"""Private: the recommendation, its explanations and its validation."""
