"""A fit: how it is made, judged and stored."""
