"""Private: the proof, and the questions that it answers."""
