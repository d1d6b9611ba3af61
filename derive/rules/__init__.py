"""The rule engine, then a folder or file per family of rules."""
