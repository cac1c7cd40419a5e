"""JSON values and text, with numbers exact."""
