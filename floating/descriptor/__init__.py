"""The structure of descriptor systems in floating point."""
