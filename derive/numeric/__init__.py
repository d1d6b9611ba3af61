"""The evaluator: walks the syntax tree at a point. It shares no mathematics with the rule engine."""
