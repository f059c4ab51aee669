"""From .pkd text to its abstract syntax tree, by an LALR parser."""
