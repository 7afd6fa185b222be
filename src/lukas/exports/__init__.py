"""A rule or a network in other languages, one to a file."""
