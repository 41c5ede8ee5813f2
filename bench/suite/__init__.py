"""The benchmark of `make bench`: contrakt beside its peers, at equal achieved error."""
