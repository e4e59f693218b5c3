"""A city of venues, the disease that spreads in it, and the measures that close them."""
