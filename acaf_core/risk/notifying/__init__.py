"""What is worth telling someone, and which analysis to look at first."""
