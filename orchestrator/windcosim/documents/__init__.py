"""Users' YAML and JSON files, read into checked sections with every mistake named."""
