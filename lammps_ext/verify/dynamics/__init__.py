"""What happens between two states: the fixes of a run against their references."""
