"""A page in the browser on which a table is explored, and the server behind it."""
