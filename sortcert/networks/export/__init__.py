"""Networks as source code that can be shipped, and as TikZ."""
