"""The adapter around python-flint. No other module imports it, and its types stay in here."""
