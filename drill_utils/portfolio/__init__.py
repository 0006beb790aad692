"""Private: the model, its trials, and the efficient frontier."""
