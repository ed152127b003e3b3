"""Every hidden walk at once. While he is hidden, her moves do not depend on where he is."""
