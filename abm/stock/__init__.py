"""The living resource: its stands, their growth, and plantations."""
