"""Seeded instances that are made piece by piece, so that they can be far larger than memory."""
