"""One module for each command, named after it, with a click object called `command`."""
