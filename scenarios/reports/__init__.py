"""Pages and sentences for people. Matplotlib loads only when a page is written."""
