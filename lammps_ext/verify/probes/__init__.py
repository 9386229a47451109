"""Checks that need no reference, so that they serve every force style."""
