"""Pursuit strategies, the claims made for them and the plug-in protocol."""
