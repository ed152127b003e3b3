"""The commands as Python calls, a file each. `experiments` exports them."""
