"""Units: understanding them wherever they are stated, and bringing a case to those of its plan."""
