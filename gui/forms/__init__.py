"""Fields that edit the project's keys, and the forms that hold them."""
