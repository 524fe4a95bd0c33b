"""PyJobShop, the peer to compare with. It is an optional extra."""
