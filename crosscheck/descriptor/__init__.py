"""The cross-checks of descriptor systems."""
