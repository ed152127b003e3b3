"""What formats share on the way from rings or cells to a polygon."""
