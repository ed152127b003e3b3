"""Learned evaders: the network, its file, its training and its play (docs/learning.md)."""
