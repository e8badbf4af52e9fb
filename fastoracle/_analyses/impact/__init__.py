"""What each failure costs many trips together."""
