"""Private: answers to the questions that a planning meeting asks."""
