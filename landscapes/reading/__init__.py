"""What the readers of maps and of tables share: text, units, and the record of a reading."""
