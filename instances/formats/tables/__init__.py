"""From plain text and workbooks to rows of cells."""
