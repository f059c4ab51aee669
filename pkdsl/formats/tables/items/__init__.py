"""From the names in a table's cells to the items on sale."""
