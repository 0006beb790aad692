"""Private: the rivals in Min et al. (2026), and the study that compares them."""
