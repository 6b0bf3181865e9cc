"""Many members drawn or swept from ranges in a study, and what they say about the decision."""
