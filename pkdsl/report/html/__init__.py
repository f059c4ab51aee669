"""A result as one web page. The modules work out tables and figures, and `templates` words and lays them out."""
