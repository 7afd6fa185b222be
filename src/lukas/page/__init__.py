"""One HTML page that shows a rule to a reviewer: what it says, how well it does, and why."""
