"""What every reader feeds: a draft market, and the checks that make it a Market."""
