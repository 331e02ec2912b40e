"""Jordan blocks, chains and canonical forms, of a matrix or a pencil."""
