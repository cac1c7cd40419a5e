"""Where in a document a part of its schema applies."""
