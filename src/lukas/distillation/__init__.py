"""From any fitted model to a rule, a score or a sum that mimics it."""
