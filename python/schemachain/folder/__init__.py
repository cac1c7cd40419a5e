"""What the folders of a chain repository say."""
