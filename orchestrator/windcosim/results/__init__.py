"""What a run leaves behind: tables and metrics, in memory or in a folder."""
