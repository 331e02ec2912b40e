"""Running the claims over generated cases, in shards that any worker computes alike."""
