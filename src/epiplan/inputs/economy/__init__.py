"""Input-output tables as their publishers ship them."""
