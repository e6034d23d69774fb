"""What is said of a choice once it is made: its order, each set's stand-in, and how each segment fares."""
