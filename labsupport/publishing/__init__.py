"""Finding, preparing and building the book."""
