"""What users call: each verb computes, and then saves and draws if asked."""
