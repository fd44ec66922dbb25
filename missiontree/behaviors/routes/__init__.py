"""Planning routes and following them."""
