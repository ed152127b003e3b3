"""What any program needs: compilation and its cache, files, and text."""
