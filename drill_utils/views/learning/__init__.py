"""Views of what wells teach: replanning, the order of drilling, and the look-back."""
