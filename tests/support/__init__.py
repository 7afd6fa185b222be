"""What several tests use. It holds no tests."""
