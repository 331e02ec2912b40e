"""What the geometric twins share: regions, requested Jordan structures and the form of results."""
