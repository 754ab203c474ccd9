"""The roughness map of a project, brought into the local frame."""
