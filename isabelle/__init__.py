"""The theories that prove the checker sound, and the Python that has Isabelle check them and extract it."""
