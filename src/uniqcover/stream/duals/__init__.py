"""Multipliers: they say which sets are worth holding, and they bound the sets that were dropped."""
