"""The sampler is used from Optuna, so this plugin registers no part."""
