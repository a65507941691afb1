"""Arrays in, arrays out: the building blocks that the algorithms share."""
