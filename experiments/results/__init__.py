"""What a run leaves: its folder, summary and verdicts, and how it reports progress."""
