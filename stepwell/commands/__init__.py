"""One module for each command; `stepwell.cli.COMMANDS` lists them."""
