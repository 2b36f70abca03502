"""Running a model in batches, and checking what it returns."""
