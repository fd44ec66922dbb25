"""What is known of the ground, in the forms that a search needs."""
