"""Planning a team that sees every evader (docs/internals/planner.md). Only the checker proves a plan."""
