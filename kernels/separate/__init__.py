"""The separate layout: sorted intervals of equal excess, for each source on its own."""
