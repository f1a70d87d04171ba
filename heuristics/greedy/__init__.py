"""Methods that put the requests in an order and place each in turn."""
