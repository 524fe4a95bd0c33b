"""The instances that go by a name, and the best values known for them."""
