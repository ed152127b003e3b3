"""Compiled geometry: points, sight, visible regions, shortest paths and triangulation."""
