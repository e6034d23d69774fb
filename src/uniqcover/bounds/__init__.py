"""Upper bounds: safe reductions, relaxations, and the branch and bound that puts them to work."""
