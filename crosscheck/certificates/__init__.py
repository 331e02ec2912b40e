"""Certificates: `writer` puts the proofs in a file, and `verifier` checks them from scratch."""
