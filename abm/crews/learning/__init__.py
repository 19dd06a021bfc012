"""Records of real harvest, and the terms that both the estimate and learned crews go by."""
