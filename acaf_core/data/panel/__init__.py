"""The panel of prices and losses, and what is done with it."""
