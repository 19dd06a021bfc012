"""The five papers' results, computed afresh and set beside what was printed."""
