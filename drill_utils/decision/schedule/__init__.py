"""Private: a programme of several years, its alternatives, and rolling it forward."""
