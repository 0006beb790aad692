"""Private: the linear programme that bounds a node of the branch and bound."""
