"""The Names page: who is likeliest next, who has driven the tail, and in which group."""
