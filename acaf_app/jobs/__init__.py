"""Background work. A job's record on disk is the truth; a queue only tells workers where to look."""
