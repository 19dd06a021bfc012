"""Optional processes that act on a year's growth."""
