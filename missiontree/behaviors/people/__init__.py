"""Finding a person by their legs, and keeping up with them."""
