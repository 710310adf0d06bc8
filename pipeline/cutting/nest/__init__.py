"""Nesting: placing plain shapes on cloth. It knows nothing of pieces or jobs, and starts at `planner.nest`."""
