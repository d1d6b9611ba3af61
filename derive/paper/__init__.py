"""Paper files, premises and claims."""
