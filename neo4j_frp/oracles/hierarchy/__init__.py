"""The `hierarchy` engine: a customizable contraction hierarchy, repaired lazily."""
