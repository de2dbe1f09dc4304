"""From a config file to the settings of a run."""
