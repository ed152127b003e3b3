"""Running attacks: cutting them into tasks, saving results as they arrive, and summing them up."""
