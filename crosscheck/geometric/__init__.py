"""The cross-checks of output-nulling subspaces, their friends and their Jordan chains."""
