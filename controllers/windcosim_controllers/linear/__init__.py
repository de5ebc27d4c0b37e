"""Linear-quadratic design tools that the model-based controllers share."""
