"""The algebra of sets of vectors: bitmaps, their features, and the test for subsumption."""
