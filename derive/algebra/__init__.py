"""Terms, exact normal forms and what the stated domain implies."""
