"""The selector is used from scikit-learn, so this plugin registers no part."""
