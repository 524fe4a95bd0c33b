"""The sheet of orders: `table` finds its rows and columns, and `values` reads them."""
