"""Results as terminal text, JSON and documents."""
