"""Results and markets as people read them."""
