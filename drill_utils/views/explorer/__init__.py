"""The live explorer: change the plan, and see the efficient frontier follow."""
