"""The exact structure of state-space systems."""
