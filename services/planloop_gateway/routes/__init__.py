"""The routes that the gateway answers itself, one module for each subject."""
