"""The default search: many starts, moves of single turbines, and refinement by gradients."""
