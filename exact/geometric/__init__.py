"""Output-nulling subspaces, their friends and their Jordan chains, in exact arithmetic."""
