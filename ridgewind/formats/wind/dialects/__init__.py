"""Sources whose tables have headings of their own, put into those that the general reader knows."""
