"""The largest input that is accepted. Each limit is far past real markets and keeps a slip from exhausting memory."""

# A million bids take some 50 MB as .pkd or CSV, and a few times that as JSON.
MAX_FILE_BYTES = 2**29
MAX_TOTAL_BYTES = 2**30

# In characters. One buyer's statement can hold a million bids, and one CATS bid a million goods.
MAX_STATEMENT = 2**26
MAX_CATS_LINE = 2**23

# Reading stops at this many errors. Further warnings are only counted.
MAX_ERRORS = 1_000
MAX_WARNINGS = 10_000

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

# A workbook is a zip archive. Sheets and their strings are read row by row, and any other part whole.
MAX_WORKBOOK_BYTES = 2**30
MAX_WORKBOOK_RATIO = 200
MAX_WORKBOOK_PARTS = 10_000
MAX_WORKBOOK_STRETCH = 2**23
# Excel's own bounds on rows and columns, and the cells of one sheet in all.
MAX_SHEET_ROWS = 2**20
MAX_TABLE_COLUMNS = 2**14
MAX_SHEET_CELLS = 50_000_000

# One certificate, as it is written and as it is read. The terms are those of the constraints that a checker must keep.
MAX_CERTIFICATE_BYTES = 2**30
MAX_CERTIFICATE_LINE = 2**27
MAX_CERTIFICATE_DIGITS = 4_000
MAX_CERTIFICATE_TERMS = 2**27
