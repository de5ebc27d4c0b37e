"""Farm controllers. Each uses only the public names of `windcosim`, as a user's would."""
