"""Parts of pages. What only shows results is plain HTML, so that the report can use it too."""
