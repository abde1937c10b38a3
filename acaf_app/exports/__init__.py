"""What leaves as a file: tables, workbooks and the report."""
