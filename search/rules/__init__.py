"""The rules of the search, one to a file. Each has the same three entry points, which `order` calls.

- `begin(worker, frame, above)` lists the frame's children.
- `advance(worker, frame, above)` takes in what the frame above has found. It then sets that frame the next child and
  returns DESCEND, or returns PROVED, REFUTED, or STUCK if the rule can do neither.
- `conclude(worker, frame)` writes the step of a frame that is PROVED: its core, its rule and its witnesses.
"""
