"""One tree or tour that touches the required edges."""
