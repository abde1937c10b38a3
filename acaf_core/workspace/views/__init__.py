"""What the Names and Compare pages show, worked out once for the pages, the API and Python."""
