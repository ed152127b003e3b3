"""`outrook decide` as a Python call."""
