"""From a request to a verdict: goals, the stages of `certify`, and its output folder."""
