"""What every layer speaks of: arrays, errors, units, roles and their labels."""
