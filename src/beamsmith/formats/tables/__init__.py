"""The one reader of tables: text, cells, numbers and units."""
