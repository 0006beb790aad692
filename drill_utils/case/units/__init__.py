"""Units: reading them wherever they are stated, and converting to the plan's."""
