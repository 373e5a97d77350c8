"""The transforms as functions, and the planner that chooses a method for each length."""
