"""The smallest change to a row that gives it another class."""
