"""What users add around the prices: dated events, outside series and groups of names."""
