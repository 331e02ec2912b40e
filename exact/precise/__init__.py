"""The unitary staircases in mpmath, at any number of digits. What they return is exact data."""
