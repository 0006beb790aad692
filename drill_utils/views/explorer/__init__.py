"""The live explorer: move a bound, see the front."""
