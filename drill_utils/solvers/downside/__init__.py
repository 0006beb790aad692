"""Searching on simulated trials: downside risk, and targets with a chance."""
