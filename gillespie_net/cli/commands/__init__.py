"""A module for each command. So that `--help` is quick, each imports the library only when run."""
