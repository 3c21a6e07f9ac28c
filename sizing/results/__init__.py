"""A design, dispatched and priced, as a Result; saving and loading it."""
