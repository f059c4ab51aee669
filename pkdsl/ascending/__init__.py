"""The ascending auctions of the paper's section 4: Algorithm 2, its extension, and Sun and Yang's."""
