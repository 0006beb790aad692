"""Private: the paper's rivals, and the study that compares them."""
