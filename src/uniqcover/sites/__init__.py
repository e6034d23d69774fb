"""Sets from places: a candidate site is the set of the clients within its radius. `uniqcover.Siting` is the way in."""
