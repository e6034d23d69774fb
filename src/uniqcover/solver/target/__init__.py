"""The smallest choice that reaches a target."""
