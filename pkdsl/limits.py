"""The largest input that is accepted. Each limit is far past real markets and keeps a slip from exhausting memory."""

# Supplies, counts, units and step numbers. Below 2^53, so each is exact as a double.
MAX_QUANTITY = 10**15

MAX_AMOUNT_DIGITS = 100
MAX_AMOUNT_EXPONENT = 100

# Parentheses within parentheses.
MAX_NESTING = 100

# A CATS header makes an item of every good, whether or not anybody bids on it.
MAX_CATS_GOODS = 10**6

# `values` statements list every package, the empty one included, for every bidder.
MAX_COMPLETED_PACKAGES = 2**14
MAX_COMPLETED_BIDS = 5_000_000

# The ascending auction prices all 2^n sets of items, and its conditions range over 3^n pairs of them.
MAX_AUCTION_ITEMS = 14
# Buyers times sets of items.
MAX_AUCTION_VALUES = 2**24

# The packages, multisets or partitions that a function of `pkdsl.theory` goes through one by one.
MAX_ENUMERATION = 2**18
