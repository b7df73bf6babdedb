"""What the Snakefile and its scripts need: the whole config, resources, logs and locks."""
