"""Searching on simulated years: downside risk, and targets with a chance."""
