"""The polygon search's play in one polygon: on from an inherited game, toward behaviour that is rare."""
