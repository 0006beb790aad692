"""Private: the searches that find and prove the front."""
