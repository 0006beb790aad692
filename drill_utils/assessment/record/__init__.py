"""Private: what past forecasts and their results say about new ones."""
