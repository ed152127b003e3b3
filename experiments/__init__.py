"""Campaigns, shrinking, the corpus, reports, benchmarks and the command line."""
