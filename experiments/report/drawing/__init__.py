"""Pictures of maps and games, as plain shapes and then as files."""
