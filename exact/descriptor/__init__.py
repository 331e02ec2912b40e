"""The exact structure of descriptor systems, Ex' = Ax + Bu."""
