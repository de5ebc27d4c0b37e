"""A turbine type as controllers see it: ratings, parameters, operating points, linear models."""
