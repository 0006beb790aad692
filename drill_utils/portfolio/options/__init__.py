"""What can be chosen: a project at a share, in a year, perhaps on a condition."""
