"""The catalogue: claims of the literature and of this project, each with a way to measure it."""
