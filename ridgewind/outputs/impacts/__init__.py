"""The topics of a permit together: their maps, their files and their chapters."""
