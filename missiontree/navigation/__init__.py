"""Between the leaves and the libraries: where am I, what is around me, and how do I get there."""
