"""The structure of state-space systems in floating point."""
