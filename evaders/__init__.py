"""Searches for the evader that lasts longest or breaks a claim."""
