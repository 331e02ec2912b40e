"""Output-nulling subspaces, their friends and their Jordan chains, by unitary reductions."""
