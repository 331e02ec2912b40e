"""The cross-checks of state-space systems."""
