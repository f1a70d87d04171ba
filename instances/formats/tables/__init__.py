"""Plain text and workbooks: from cells, through each layout, to the one reading that fits."""
