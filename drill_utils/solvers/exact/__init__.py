"""Private: the proof."""
