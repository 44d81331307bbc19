"""Weight vectors, also called reference directions, and the settings that choose them."""
