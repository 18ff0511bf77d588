"""Generated shops, for the demo and for trials."""
