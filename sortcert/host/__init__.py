"""The computer that a run is on: its cores and memory, what a stage costs, and the progress display."""
