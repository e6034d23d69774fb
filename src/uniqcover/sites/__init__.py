"""Sets from places: each candidate site is the set of the clients within its radius. `uniqcover.Siting` is the way in."""
