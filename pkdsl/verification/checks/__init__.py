"""One check for each claim that a result makes."""
