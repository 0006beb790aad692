"""Private: heuristics for downside risk, and for targets with a chance."""
