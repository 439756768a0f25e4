"""File layouts, network notations, and the exceptions."""
