"""Wake models, one per file, and the laws that they share."""
