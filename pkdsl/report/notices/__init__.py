"""A notice for each bidder, which holds that bidder's outcome and nothing of any rival's."""
