"""Planning again. `file` reads an `earlier` plan, and `progress` takes the shop's state from it."""
