"""Pictures and summaries of scenes and results."""
